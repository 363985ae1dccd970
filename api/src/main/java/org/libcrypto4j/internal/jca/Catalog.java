package org.libcrypto4j.internal.jca;

import static java.lang.foreign.MemorySegment.NULL;
import static java.lang.foreign.ValueLayout.ADDRESS;
import static org.libcrypto4j.bindings.evp_h.EVP_CIPHER_fetch;
import static org.libcrypto4j.bindings.evp_h.EVP_CIPHER_get0_provider;
import static org.libcrypto4j.bindings.evp_h.EVP_CIPHER_get_iv_length;
import static org.libcrypto4j.bindings.evp_h.EVP_CIPHER_get_key_length;
import static org.libcrypto4j.bindings.evp_h.EVP_MD_FLAG_XOF;
import static org.libcrypto4j.bindings.evp_h.EVP_MD_fetch;
import static org.libcrypto4j.bindings.evp_h.EVP_MD_free;
import static org.libcrypto4j.bindings.evp_h.EVP_MD_get0_provider;
import static org.libcrypto4j.bindings.evp_h.EVP_MD_get_flags;
import static org.libcrypto4j.bindings.evp_h.EVP_MD_get_size;
import static org.libcrypto4j.bindings.jca_h.EVP_MD_do_all_provided;
import static org.libcrypto4j.bindings.jca_h.EVP_MD_get0_name;
import static org.libcrypto4j.bindings.jca_h.EVP_MD_names_do_all;
import static org.libcrypto4j.bindings.jca_h.EVP_SIGNATURE_fetch;
import static org.libcrypto4j.bindings.jca_h.EVP_SIGNATURE_settable_ctx_params;

import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandles;
import java.security.InvalidAlgorithmParameterException;
import java.security.spec.AlgorithmParameterSpec;
import java.security.spec.MGF1ParameterSpec;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.bindings.jca_h;
import org.libcrypto4j.internal.Algorithms;
import org.libcrypto4j.internal.CStrings;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.HandleTable;
import org.libcrypto4j.internal.Upcall;
import org.libcrypto4j.internal.Upcalls;
import org.libcrypto4j.internal.asn1.Params;

/** What one library context has. Digests and ciphers are fetched once, and last as long as the context: for ever. */
final class Catalog {
    /** The JDK's name for each digest that it knows, first, and then its other names that OpenSSL lacks. */
    private static final List<List<String>> STANDARD_NAMES = List.of(
            List.of("SHA-1", "SHA"),
            List.of("SHA-224"),
            List.of("SHA-256"),
            List.of("SHA-384"),
            List.of("SHA-512"),
            List.of("SHA-512/224", "SHA512/224"),
            List.of("SHA-512/256", "SHA512/256"));

    /** The JDK's fixed lengths for the digests that have none. */
    private static final Map<String, Integer> EXTENDABLE = Map.of("SHAKE128", 32, "SHAKE256", 64);

    /**
     * A fetched digest.
     *
     * @param names the standard one first
     * @param nativeName the one to give OpenSSL
     */
    record Digest(
            List<String> names,
            String nativeName,
            MemorySegment pointer,
            int size,
            boolean extendable,
            boolean quick) {}

    record Cipher(String name, MemorySegment pointer, int keyLength, int ivLength, boolean quick) {}

    @FunctionalInterface
    interface Fetch {
        MemorySegment apply(MemorySegment library, MemorySegment name, MemorySegment query);
    }

    private final LibraryContext library;
    private final List<Digest> digests = new ArrayList<>();
    private final Map<String, Digest> digestsByName = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);

    Catalog(LibraryContext library) {
        this.library = library;
        Call.run(call -> {
            List<String> provided = new ArrayList<>();
            EVP_MD_do_all_provided(library.segment(), Listing.DIGEST, call.register(provided));
            for (String name : provided) {
                if (!digestsByName.containsKey(name)) {
                    addDigest(call, name);
                }
            }
        });
    }

    LibraryContext library() {
        return library;
    }

    List<Digest> digests() {
        return digests;
    }

    /** One of fixed length, by any of its names. */
    Optional<Digest> digest(String name) {
        return Optional.ofNullable(digestsByName.get(name)).filter(digest -> !digest.extendable);
    }

    Digest requireDigest(String name) throws InvalidAlgorithmParameterException {
        return digest(name)
                .orElseThrow(
                        () -> new InvalidAlgorithmParameterException("There is no digest " + name + " in " + library));
    }

    /** The digest of a mask generation function, which must be MGF1. */
    Digest requireMaskDigest(String function, @Nullable AlgorithmParameterSpec parameters)
            throws InvalidAlgorithmParameterException {
        if (!function.equalsIgnoreCase("MGF1") || !(parameters instanceof MGF1ParameterSpec mask)) {
            throw new InvalidAlgorithmParameterException("The mask function must be MGF1, with an MGF1ParameterSpec");
        }
        return requireDigest(mask.getDigestAlgorithm());
    }

    Optional<Cipher> cipher(String name) {
        return Call.get(call -> {
            MemorySegment cipher = EVP_CIPHER_fetch(library.segment(), call.string(name), NULL);
            return cipher.address() == 0
                    ? Optional.empty()
                    : Optional.of(new Cipher(
                            name,
                            cipher,
                            EVP_CIPHER_get_key_length(cipher),
                            EVP_CIPHER_get_iv_length(cipher),
                            Algorithms.isSoftware(EVP_CIPHER_get0_provider(cipher))));
        });
    }

    boolean has(Fetch fetch, Consumer<MemorySegment> free, String name) {
        return Call.get(call -> call.own(fetch.apply(library.segment(), call.string(name), NULL), free)
                        .address()
                != 0);
    }

    /** Whether a signature algorithm takes a parameter. It would pass over an unknown one without a word. */
    boolean signatureTakes(String name, String parameter) {
        return Call.get(call -> {
            MemorySegment signature = call.own(
                    EVP_SIGNATURE_fetch(library.segment(), call.string(name), NULL), jca_h::EVP_SIGNATURE_free);
            return signature.address() != 0
                    && Params.members(EVP_SIGNATURE_settable_ctx_params(signature))
                            .containsKey(parameter);
        });
    }

    // A provider lists a digest even if the context's property query rules it out.
    private void addDigest(Call call, String nativeName) {
        MemorySegment pointer = EVP_MD_fetch(library.segment(), call.string(nativeName), NULL);
        if (pointer.address() == 0) {
            return;
        }
        List<String> known = new ArrayList<>(List.of(nativeName));
        EVP_MD_names_do_all(pointer, Listing.NAME, call.register(known));
        Set<String> names = new LinkedHashSet<>();
        STANDARD_NAMES.stream().filter(row -> known.contains(row.getFirst())).forEach(names::addAll);
        boolean extendable = (EVP_MD_get_flags(pointer) & EVP_MD_FLAG_XOF()) != 0;
        int size = extendable ? 0 : EVP_MD_get_size(pointer);
        for (Map.Entry<String, Integer> fixed : EXTENDABLE.entrySet()) {
            if (known.contains(fixed.getKey())) {
                size = fixed.getValue();
                names.add(fixed.getKey() + "-" + size * Byte.SIZE);
            }
        }
        if (size <= 0) {
            EVP_MD_free(pointer);
            return;
        }
        names.addAll(known);
        boolean quick = Algorithms.isSoftware(EVP_MD_get0_provider(pointer));
        Digest digest = new Digest(List.copyOf(names), nativeName, pointer, size, extendable, quick);
        digests.add(digest);
        names.forEach(name -> digestsByName.put(name, digest));
    }

    private static final class Listing {
        private static final FunctionDescriptor VISITOR = FunctionDescriptor.ofVoid(ADDRESS, ADDRESS);
        static final MemorySegment DIGEST = Upcalls.stub(MethodHandles.lookup(), "addDigest", VISITOR, null);
        static final MemorySegment NAME = Upcalls.stub(MethodHandles.lookup(), "addName", VISITOR, null);

        @Upcall
        static void addDigest(MemorySegment digest, MemorySegment names) {
            addName(EVP_MD_get0_name(digest), names);
        }

        @Upcall
        static void addName(MemorySegment name, MemorySegment names) {
            @SuppressWarnings("unchecked")
            List<String> list = HandleTable.get(names, List.class);
            list.add(CStrings.read(name));
        }
    }
}
