package org.libcrypto4j.pki;

import java.io.Serial;
import java.util.List;
import org.libcrypto4j.OpenSslException;

/** Encrypted input stayed locked, or no passphrase was given for output. The subclass says why. */
public abstract sealed class PassphraseException extends OpenSslException {
    @Serial
    private static final long serialVersionUID = 1;

    private PassphraseException(String message) {
        super(message, List.of());
    }

    /** A passphrase is needed, and there is no method to ask for one. */
    public static final class Missing extends PassphraseException {
        @Serial
        private static final long serialVersionUID = 1;

        Missing(String object) {
            super("A passphrase is needed for " + object + ", and none was given");
        }
    }

    /** The question for the passphrase was cancelled. */
    public static final class Cancelled extends PassphraseException {
        @Serial
        private static final long serialVersionUID = 1;

        Cancelled(String object) {
            super("The request for the passphrase for " + object + " was cancelled");
        }
    }

    /** The passphrase does not unlock the input. Damage to the encrypted bytes themselves looks the same. */
    public static final class Wrong extends PassphraseException {
        @Serial
        private static final long serialVersionUID = 1;

        Wrong(String object) {
            super("The passphrase for " + object + " is wrong");
        }
    }
}
