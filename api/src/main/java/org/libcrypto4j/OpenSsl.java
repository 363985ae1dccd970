package org.libcrypto4j;

import org.libcrypto4j.bindings.Libraries;
import org.libcrypto4j.bindings.crypto_h;
import org.libcrypto4j.internal.CStrings;
import org.libcrypto4j.internal.Features;

/**
 * The OpenSSL that this process uses.
 *
 * <p>The first use of any class of this library loads it. If that fails, an {@link UnsatisfiedLinkError} says what was
 * tried and what to do; call {@link #version()} at start-up to meet it in a place of your choice.
 */
public final class OpenSsl {
    private OpenSsl() {}

    /** {@return {@code OpenSSL_version}, such as {@code OpenSSL 3.0.19 27 Jan 2026}} */
    public static String version() {
        Libraries.crypto();
        return CStrings.read(crypto_h.OpenSSL_version(crypto_h.OPENSSL_VERSION()));
    }

    /**
     * Compares the loaded version with a release.
     *
     * @param major the release's first number
     * @param minor its second number
     * @return whether the loaded OpenSSL is that release or a later one
     */
    public static boolean isAtLeast(int major, int minor) {
        return Libraries.versionNumber() >>> 20 >= ((long) major << 8) + minor;
    }

    /** {@return the name or path under which libcrypto was loaded} */
    public static String location() {
        return Libraries.cryptoLocation();
    }

    /**
     * Tells whether an optional feature is there. Using a missing one throws {@link UnsupportedOperationException}.
     *
     * @param feature the feature
     * @return whether the loaded library has it
     */
    public static boolean supports(Feature feature) {
        return Features.isPresent(feature);
    }
}
