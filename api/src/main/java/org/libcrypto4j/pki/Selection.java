package org.libcrypto4j.pki;

import static org.libcrypto4j.bindings.pki_h.EVP_PKEY_KEYPAIR;
import static org.libcrypto4j.bindings.pki_h.EVP_PKEY_KEY_PARAMETERS;
import static org.libcrypto4j.bindings.pki_h.EVP_PKEY_PUBLIC_KEY;

import java.util.Locale;

/** How much of a key there is, or is wanted. Each constant includes those after it. */
public enum Selection {
    /** The whole key pair: {@code EVP_PKEY_KEYPAIR}. */
    PRIVATE_KEY,
    /** The public half: {@code EVP_PKEY_PUBLIC_KEY}. */
    PUBLIC_KEY,
    /** Only domain parameters, such as a curve: {@code EVP_PKEY_KEY_PARAMETERS}. */
    PARAMETERS;

    int bits() {
        return switch (this) {
            case PRIVATE_KEY -> EVP_PKEY_KEYPAIR();
            case PUBLIC_KEY -> EVP_PKEY_PUBLIC_KEY();
            case PARAMETERS -> EVP_PKEY_KEY_PARAMETERS();
        };
    }

    boolean includes(Selection other) {
        return compareTo(other) <= 0;
    }

    String description() {
        return name().toLowerCase(Locale.ROOT).replace('_', ' ');
    }
}
