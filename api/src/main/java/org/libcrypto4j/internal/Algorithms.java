package org.libcrypto4j.internal;

import static org.libcrypto4j.bindings.crypto_h.OSSL_PROVIDER_get0_name;

import java.lang.foreign.MemorySegment;
import java.util.List;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSslError;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.evp_h;

/** Digests and ciphers by name. Each pointer is valid until the call that fetched it ends. */
public final class Algorithms {
    private Algorithms() {}

    public static MemorySegment digest(Call call, LibraryContext context, String name) throws OpenSslException {
        MemorySegment digest = evp_h.EVP_MD_fetch(context.segment(), call.string(name), MemorySegment.NULL);
        return call.own(found(call, digest, context, "digest " + name), evp_h::EVP_MD_free);
    }

    public static MemorySegment cipher(Call call, LibraryContext context, String name) throws OpenSslException {
        MemorySegment cipher = evp_h.EVP_CIPHER_fetch(context.segment(), call.string(name), MemorySegment.NULL);
        return call.own(found(call, cipher, context, "cipher " + name), evp_h::EVP_CIPHER_free);
    }

    /** Whether the provider is one of OpenSSL's own, which only compute; another may wait for a device. */
    public static boolean isSoftware(MemorySegment provider) {
        return provider.address() != 0
                && List.of("default", "legacy", "fips").contains(CStrings.read(OSSL_PROVIDER_get0_name(provider)));
    }

    private static MemorySegment found(Call call, MemorySegment algorithm, LibraryContext context, String description)
            throws OpenSslException {
        if (algorithm.address() != 0) {
            return algorithm;
        }
        List<OpenSslError> errors = call.drainErrors();
        throw new OpenSslException(
                "Cannot fetch the " + description + " from the providers " + context.providers() + ": "
                        + ErrorQueue.reasons(errors),
                errors);
    }
}
