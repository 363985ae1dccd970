package org.libcrypto4j.internal;

import static org.libcrypto4j.bindings.crypto_h.CRYPTO_free;
import static org.libcrypto4j.bindings.peer_h.CONF_get1_default_config_file;
import static org.libcrypto4j.bindings.peer_h.OPENSSL_INIT_LOAD_CONFIG;
import static org.libcrypto4j.bindings.peer_h.OPENSSL_init_crypto;

import java.lang.foreign.MemorySegment;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.OpenSslError;
import org.libcrypto4j.bindings.Libraries;

/**
 * Loads {@code openssl.cnf} before anything else can. OpenSSL would load it inside whichever function came first, and
 * most of them pass over a failure, so that the file's policy would vanish without a word.
 */
public final class SystemConfiguration {
    private static final @Nullable String REFUSAL = load();

    private SystemConfiguration() {}

    /** Throws, each time, if the {@code openssl} command would refuse to start. */
    public static void require() {
        if (REFUSAL != null) {
            throw new UnsatisfiedLinkError(REFUSAL);
        }
    }

    // While a class is initialised, a virtual thread keeps its carrier, and so its error queue.
    private static @Nullable String load() {
        Libraries.crypto();
        Frame frame = Frame.enter();
        try {
            boolean loaded = OPENSSL_init_crypto(OPENSSL_INIT_LOAD_CONFIG(), MemorySegment.NULL) > 0;
            List<OpenSslError> errors = ErrorQueue.drainUnchecked();
            if (loaded) {
                return null;
            }
            MemorySegment file = CONF_get1_default_config_file();
            String name = CStrings.read(file);
            CRYPTO_free(file, MemorySegment.NULL, 0);
            return "OpenSSL refuses its configuration " + name + ": " + ErrorQueue.reasons(errors)
                    + ". Correct it, or name another in OPENSSL_CONF.";
        } finally {
            var _ = frame.exit();
        }
    }
}
