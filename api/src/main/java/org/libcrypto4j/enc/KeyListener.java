package org.libcrypto4j.enc;

import java.io.IOException;

/** Is shown what a passphrase was turned into, as {@code openssl enc -p} prints it. */
@FunctionalInterface
public interface KeyListener {
    /**
     * Called once as a stream opens, before it writes anything. The arrays are copies, and yours to wipe.
     *
     * @param salt the salt, which is empty if there is none
     * @param key the key
     * @param iv the IV, which is empty if the cipher has none
     * @throws IOException to keep the stream from opening
     */
    void derived(byte[] salt, byte[] key, byte[] iv) throws IOException;
}
