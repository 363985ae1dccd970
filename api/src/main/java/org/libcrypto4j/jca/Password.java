package org.libcrypto4j.jca;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** The password of a key specification. */
final class Password {
    private char @Nullable [] characters;

    Password(char[] characters) {
        this.characters = characters.clone();
    }

    synchronized char[] copy() {
        if (characters == null) {
            throw new IllegalStateException("The password has been cleared");
        }
        return characters.clone();
    }

    synchronized void clear() {
        if (characters != null) {
            Arrays.fill(characters, '\0');
            characters = null;
        }
    }
}
