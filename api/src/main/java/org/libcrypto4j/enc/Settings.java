package org.libcrypto4j.enc;

import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.bio.Base64Bio;

/** The state of an {@link EncFormat}, which changes only a fresh {@link #copy()}. */
final class Settings {
    /** The default, and all that the legacy derivation takes. */
    static final int USUAL_SALT_LENGTH = 8;

    final String cipher;
    Derivation derivation = new Derivation("SHA256", EncFormat.DEFAULT_ITERATIONS);
    LibraryContext context = LibraryContext.system();

    /** Null for a random salt of {@link #saltLength} in a header, and empty for no salt. */
    byte @Nullable [] salt;

    int saltLength = USUAL_SALT_LENGTH;

    /** Null for the derived IV. */
    byte @Nullable [] iv;

    /** Null for a binary file. */
    @Nullable
    Supplier<Base64Bio> base64;

    boolean padding = true;

    @Nullable
    KeyListener listener;

    Settings(String cipher) {
        this.cipher = cipher;
    }

    Settings copy() {
        Settings copy = new Settings(cipher);
        copy.derivation = derivation;
        copy.context = context;
        copy.salt = salt;
        copy.saltLength = saltLength;
        copy.iv = iv;
        copy.base64 = base64;
        copy.padding = padding;
        copy.listener = listener;
        return copy;
    }
}
