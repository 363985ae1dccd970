package org.libcrypto4j.internal.jca;

import static java.lang.foreign.MemorySegment.NULL;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static org.libcrypto4j.bindings.jca_h.EVP_MAC_CTX_dup;
import static org.libcrypto4j.bindings.jca_h.EVP_MAC_CTX_free;
import static org.libcrypto4j.bindings.jca_h.EVP_MAC_CTX_new;
import static org.libcrypto4j.bindings.jca_h.EVP_MAC_fetch;
import static org.libcrypto4j.bindings.jca_h.EVP_MAC_final;
import static org.libcrypto4j.bindings.jca_h.EVP_MAC_get0_provider;
import static org.libcrypto4j.bindings.jca_h.EVP_MAC_init;
import static org.libcrypto4j.bindings.jca_h.EVP_MAC_update;

import java.lang.foreign.MemorySegment;
import java.util.Map;
import java.util.Optional;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.bindings.jca_h;
import org.libcrypto4j.internal.Algorithms;
import org.libcrypto4j.internal.Call;

/**
 * An {@code EVP_MAC_CTX} to copy, which has its digest or cipher already, since naming one costs a fetch. It lasts for
 * ever.
 *
 * @param keyLength the only one that it takes, or 0 for any
 * @param restarts whether it can start again without being given the key; before 3.0.3 it only pretends to
 */
record MacTemplate(MemorySegment pointer, int size, int keyLength, boolean quick, boolean restarts) {
    private static final int CMAC_SIZE = 16;
    private static final int TRIAL_KEY_LENGTH = 32;

    static Optional<MacTemplate> hmac(LibraryContext library, Catalog.Digest digest) {
        return create(library, "HMAC", Map.of("digest", digest.nativeName()), digest.size(), 0, digest.quick());
    }

    static Optional<MacTemplate> cmac(LibraryContext library, Catalog.Cipher cipher) {
        return create(library, "CMAC", Map.of("cipher", cipher.name()), CMAC_SIZE, cipher.keyLength(), cipher.quick());
    }

    private static Optional<MacTemplate> create(
            LibraryContext library, String name, Map<String, String> settings, int size, int keyLength, boolean quick) {
        return Call.get(call -> {
            MemorySegment mac =
                    call.own(EVP_MAC_fetch(library.segment(), call.string(name), NULL), jca_h::EVP_MAC_free);
            if (mac.address() == 0) {
                return Optional.empty();
            }
            MemorySegment context = call.require(EVP_MAC_CTX_new(mac), "create a MAC");
            // Only a context with a key can be copied.
            MemorySegment key = call.allocate(keyLength == 0 ? TRIAL_KEY_LENGTH : keyLength);
            if (EVP_MAC_init(context, key, key.byteSize(), Operations.parameters(call, settings)) <= 0) {
                EVP_MAC_CTX_free(context);
                return Optional.empty();
            }
            boolean isSoftware = quick && Algorithms.isSoftware(EVP_MAC_get0_provider(mac));
            return Optional.of(new MacTemplate(context, size, keyLength, isSoftware, restarts(call, context, size)));
        });
    }

    // By trial, as a FIPS module may be older than the library.
    private static boolean restarts(Call call, MemorySegment template, int size) {
        MemorySegment fresh = call.own(EVP_MAC_CTX_dup(template), jca_h::EVP_MAC_CTX_free);
        MemorySegment used = call.own(EVP_MAC_CTX_dup(template), jca_h::EVP_MAC_CTX_free);
        MemorySegment first = call.allocate(size);
        MemorySegment second = call.allocate(size);
        MemorySegment length = call.allocate(JAVA_LONG);
        return fresh.address() != 0
                && used.address() != 0
                && EVP_MAC_final(fresh, first, length, size) > 0
                && EVP_MAC_update(used, first, size) > 0
                && EVP_MAC_final(used, second, length, size) > 0
                && EVP_MAC_init(used, NULL, 0, NULL) > 0
                && EVP_MAC_final(used, second, length, size) > 0
                && first.mismatch(second) < 0;
    }
}
