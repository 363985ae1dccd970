package org.libcrypto4j.pki;

import static java.lang.foreign.MemorySegment.NULL;
import static java.lang.foreign.ValueLayout.ADDRESS;
import static org.libcrypto4j.bindings.pki_h.EVP_PKEY_CTX_ctrl_str;
import static org.libcrypto4j.bindings.pki_h.EVP_PKEY_CTX_is_a;
import static org.libcrypto4j.bindings.pki_h.EVP_PKEY_CTX_new_from_name;
import static org.libcrypto4j.bindings.pki_h.EVP_PKEY_CTX_new_from_pkey;
import static org.libcrypto4j.bindings.pki_h.EVP_PKEY_generate;
import static org.libcrypto4j.bindings.pki_h.EVP_PKEY_keygen_init;
import static org.libcrypto4j.bindings.pki_h.EVP_PKEY_paramgen_init;

import java.lang.foreign.MemorySegment;
import java.util.Map;
import java.util.Objects;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.pki_h;
import org.libcrypto4j.internal.Call;

/** Makes keys as {@code openssl genpkey} does. */
final class KeyGeneration {
    private KeyGeneration() {}

    static Key generate(String algorithm, Map<String, String> options, LibraryContext context) throws OpenSslException {
        String action = "generate a key of type " + algorithm;
        return Call.get(call -> {
            MemorySegment generator =
                    own(call, EVP_PKEY_CTX_new_from_name(context.segment(), call.string(algorithm), NULL), action);
            if (isA(call, generator, "DSA")) {
                // DSA has no named groups, so its parameters are made first.
                call.check(EVP_PKEY_paramgen_init(generator), action);
                configure(call, generator, options);
                MemorySegment parameters = call.own(run(call, generator, action), pki_h::EVP_PKEY_free);
                generator = own(call, EVP_PKEY_CTX_new_from_pkey(context.segment(), parameters, NULL), action);
                call.check(EVP_PKEY_keygen_init(generator), action);
            } else {
                call.check(EVP_PKEY_keygen_init(generator), action);
                configure(call, generator, defaults(call, generator));
                configure(call, generator, options);
            }
            return new Key(run(call, generator, action), Selection.PRIVATE_KEY, context);
        });
    }

    /** For the types that OpenSSL cannot generate without being told a group. */
    private static Map<String, String> defaults(Call call, MemorySegment generator) {
        if (isA(call, generator, "EC")) {
            return Map.of("group", "P-256");
        }
        return isA(call, generator, "DH") ? Map.of("group", "ffdhe2048") : Map.of();
    }

    private static boolean isA(Call call, MemorySegment generator, String type) {
        return EVP_PKEY_CTX_is_a(generator, call.string(type)) == 1;
    }

    private static MemorySegment own(Call call, MemorySegment generator, String action) throws OpenSslException {
        return call.own(call.check(generator, action), pki_h::EVP_PKEY_CTX_free);
    }

    private static void configure(Call call, MemorySegment generator, Map<String, String> options)
            throws OpenSslException {
        for (Map.Entry<String, String> option : options.entrySet()) {
            MemorySegment value = call.string(Objects.requireNonNull(option.getValue()));
            call.check(
                    EVP_PKEY_CTX_ctrl_str(generator, call.string(Objects.requireNonNull(option.getKey())), value),
                    "set the key option " + option.getKey());
        }
    }

    private static MemorySegment run(Call call, MemorySegment generator, String action) throws OpenSslException {
        MemorySegment key = call.pointerCell();
        call.check(EVP_PKEY_generate(generator, key), action);
        return key.get(ADDRESS, 0);
    }
}
