package org.libcrypto4j.bio;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static org.libcrypto4j.bindings.bio_h.BIO_C_GET_MD_CTX;
import static org.libcrypto4j.bindings.bio_h.BIO_C_SET_MD;
import static org.libcrypto4j.bindings.bio_h.BIO_ctrl;
import static org.libcrypto4j.bindings.bio_h.BIO_f_md;
import static org.libcrypto4j.bindings.evp_h.EVP_DigestFinalXOF;
import static org.libcrypto4j.bindings.evp_h.EVP_DigestFinal_ex;
import static org.libcrypto4j.bindings.evp_h.EVP_MD_CTX_copy_ex;
import static org.libcrypto4j.bindings.evp_h.EVP_MD_CTX_new;
import static org.libcrypto4j.bindings.evp_h.EVP_MD_FLAG_XOF;
import static org.libcrypto4j.bindings.evp_h.EVP_MD_get_flags;
import static org.libcrypto4j.bindings.evp_h.EVP_MD_get_size;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.evp_h;
import org.libcrypto4j.internal.Algorithms;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.bio.BioKind;
import org.libcrypto4j.internal.bio.Link;
import org.libcrypto4j.internal.bio.Trait;

/** {@code BIO_f_md}: passes data on unchanged, in either direction, and digests it. */
public final class DigestBio extends Bio {
    private static final BioKind SOFTWARE = new BioKind(Trait.IN_MEMORY, Trait.PASSES_FAILURES);
    private static final BioKind DEVICE = new BioKind(Trait.PASSES_FAILURES);

    private final String algorithm;
    private final LibraryContext context;
    private final int size;
    private final boolean extendable;

    private DigestBio(String algorithm, LibraryContext context, MemorySegment digest) {
        super(Link.newBio(BIO_f_md()), Algorithms.isSoftware(evp_h.EVP_MD_get0_provider(digest)) ? SOFTWARE : DEVICE);
        this.algorithm = algorithm;
        this.context = context;
        size = EVP_MD_get_size(digest);
        extendable = (EVP_MD_get_flags(digest) & EVP_MD_FLAG_XOF()) != 0;
    }

    /**
     * Creates a filter, by {@code BIO_set_md}.
     *
     * @param algorithm a name that {@code openssl list -digest-algorithms} shows, such as {@code SHA256}
     * @return the filter
     * @throws IOException if OpenSSL has no such digest
     */
    public static DigestBio of(String algorithm) throws IOException {
        return of(algorithm, LibraryContext.system());
    }

    /**
     * Creates a filter with a digest from the given providers.
     *
     * @param algorithm the digest's name
     * @param context where to fetch it
     * @return the filter
     * @throws IOException if the context has no such digest
     */
    public static DigestBio of(String algorithm, LibraryContext context) throws IOException {
        return Call.get(fetch -> {
            MemorySegment digest = Algorithms.digest(fetch, context, algorithm);
            DigestBio filter = new DigestBio(algorithm, context, digest);
            filter.link.configure(
                    (call, bio) -> call.check(BIO_ctrl(bio, BIO_C_SET_MD(), 0, digest), "start " + algorithm));
            return filter;
        });
    }

    /**
     * The digest of all that has passed since creation or {@link #reset()}. More may pass afterwards.
     *
     * @return the digest
     * @throws IllegalStateException for SHAKE and other functions of any length, which need {@link #digest(int)}
     * @throws IOException if OpenSSL fails
     */
    public byte[] digest() throws IOException {
        // OpenSSL's default length for these changed in 3.4.
        if (extendable) {
            throw new IllegalStateException(algorithm + " has no fixed length: call digest(int)");
        }
        return link.run((call, bio) -> {
            MemorySegment sum = call.allocate(Math.max(size, 1));
            call.check(EVP_DigestFinal_ex(snapshot(call, bio), sum, MemorySegment.NULL), "finish " + algorithm);
            return sum.asSlice(0, size).toArray(JAVA_BYTE);
        });
    }

    /**
     * As {@link #digest()}, for an extendable-output function such as SHAKE256.
     *
     * @param length how many bytes to give
     * @return the digest
     * @throws IllegalStateException if the algorithm has a fixed length
     * @throws IOException if OpenSSL fails
     */
    public byte[] digest(int length) throws IOException {
        if (!extendable) {
            throw new IllegalStateException(algorithm + " has a fixed length: call digest()");
        }
        return link.run((call, bio) -> {
            MemorySegment sum = call.allocate(length);
            call.check(EVP_DigestFinalXOF(snapshot(call, bio), sum, length), "finish " + algorithm);
            return sum.toArray(JAVA_BYTE);
        });
    }

    /** {@return the name that this filter was created with} */
    public String algorithm() {
        return algorithm;
    }

    @Override
    Bio copy() throws IOException {
        return link.run((call, original) -> {
            MemorySegment state = state(call, original);
            DigestBio copy = of(algorithm, context);
            copy.link.configure(
                    (inner, bio) -> inner.check(EVP_MD_CTX_copy_ex(state(inner, bio), state), "copy " + algorithm));
            return copy;
        });
    }

    private MemorySegment snapshot(Call call, MemorySegment bio) throws OpenSslException {
        MemorySegment copy = call.own(call.check(EVP_MD_CTX_new(), "finish " + algorithm), evp_h::EVP_MD_CTX_free);
        call.check(EVP_MD_CTX_copy_ex(copy, state(call, bio)), "finish " + algorithm);
        return copy;
    }

    private static MemorySegment state(Call call, MemorySegment bio) throws OpenSslException {
        MemorySegment cell = call.pointerCell();
        call.check(BIO_ctrl(bio, BIO_C_GET_MD_CTX(), 0, cell), "get the digest's state");
        return cell.get(ADDRESS, 0);
    }
}
