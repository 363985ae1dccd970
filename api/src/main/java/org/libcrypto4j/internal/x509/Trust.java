package org.libcrypto4j.internal.x509;

import static java.lang.foreign.MemorySegment.NULL;
import static org.libcrypto4j.bindings.verify_h.X509_STORE_CTX_init;
import static org.libcrypto4j.bindings.verify_h.X509_STORE_CTX_new_ex;
import static org.libcrypto4j.bindings.verify_h.X509_STORE_CTX_set0_crls;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.verify_h;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.x509.VerifiedChain;
import org.libcrypto4j.x509.Verifier;

/**
 * A {@link Verifier} as the other packages use it. The verifier's own pointer is its {@code X509_STORE}, whose
 * parameters hold every setting but the callback.
 */
public abstract class Trust {
    private static @Nullable Function<Verifier, Trust> finder;

    private volatile boolean looksUp;

    /** Lets {@link Verifier} share this with the other packages, and not with users. */
    public static void findWith(Function<Verifier, Trust> function) {
        finder = function;
    }

    public static Trust of(Verifier verifier) {
        return Objects.requireNonNull(finder).apply(verifier);
    }

    /** An {@code X509_STORE_CTX} for one certificate. It lasts until the call ends, as the stacks must. */
    public static MemorySegment begin(
            Call call, Verifier verifier, MemorySegment leaf, MemorySegment untrusted, MemorySegment crls)
            throws OpenSslException {
        MemorySegment store = call.use(verifier);
        MemorySegment attempt = X509_STORE_CTX_new_ex(of(verifier).context().segment(), NULL);
        call.own(call.check(attempt, "start verifying"), verify_h::X509_STORE_CTX_free);
        call.check(X509_STORE_CTX_init(attempt, store, leaf, untrusted), "start verifying");
        X509_STORE_CTX_set0_crls(attempt, crls);
        return attempt;
    }

    /** Whether the store has all that it trusts in memory, and looks nothing up in a directory. */
    public final boolean holdsEveryAnchor() {
        return !looksUp;
    }

    /** Part of building the verifier. */
    public final void noteLookUp() {
        looksUp = true;
    }

    public abstract LibraryContext context();

    /**
     * Runs {@code X509_verify_cert} with the verifier's callback, which takes the attempt's application data.
     *
     * @param attempt any initialised {@code X509_STORE_CTX}, such as the one that libssl makes
     * @param status a response that must say that the leaf is good
     */
    public abstract VerifiedChain verify(Call call, MemorySegment attempt, @Nullable OcspResponse status)
            throws IOException;
}
