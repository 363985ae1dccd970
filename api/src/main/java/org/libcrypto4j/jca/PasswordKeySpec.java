package org.libcrypto4j.jca;

import java.security.spec.KeySpec;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** What scrypt and Argon2 both give to {@code EVP_KDF_derive}: a password, a salt and the length of the key. */
public abstract sealed class PasswordKeySpec implements KeySpec permits Argon2KeySpec, ScryptKeySpec {
    private final byte[] salt;
    private final int keyBits;
    private char @Nullable [] password;

    PasswordKeySpec(char[] password, byte[] salt, int keyBits) {
        this.salt = salt.clone();
        this.keyBits = keyBits;
        this.password = password.clone();
    }

    /** {@return a copy of the password, which the caller wipes} */
    public final synchronized char[] password() {
        if (password == null) {
            throw new IllegalStateException("The password has been cleared");
        }
        return password.clone();
    }

    /** Wipes the password. Any use of it then throws {@link IllegalStateException}. */
    public final synchronized void clearPassword() {
        if (password != null) {
            Arrays.fill(password, '\0');
            password = null;
        }
    }

    /** {@return a copy of the salt} */
    public final byte[] salt() {
        return salt.clone();
    }

    /** {@return the length of the key in bits} */
    public final int keyBits() {
        return keyBits;
    }
}
