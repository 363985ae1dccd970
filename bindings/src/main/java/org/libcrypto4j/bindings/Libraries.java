package org.libcrypto4j.bindings;

import java.lang.foreign.SymbolLookup;
import org.jspecify.annotations.Nullable;

/**
 * The process's libcrypto and libssl, each loaded on first use and never unloaded.
 *
 * <p>The system property {@code libcrypto4j.library}, or else the variable {@code LIBCRYPTO4J_LIBRARY}, gives the path
 * of libcrypto. Without either, the system's versioned names are tried. libssl comes from the same place. Each method
 * throws {@link UnsatisfiedLinkError}, saying what was tried and what to do, if its library cannot be used.
 */
public final class Libraries {
    private static @Nullable LoadedLibrary crypto;
    private static @Nullable LoadedLibrary ssl;

    private Libraries() {}

    /** {@return the symbols of libcrypto} */
    public static SymbolLookup crypto() {
        return loadedCrypto();
    }

    /** {@return the symbols of libssl} */
    public static synchronized SymbolLookup ssl() {
        if (ssl == null) {
            ssl = Loader.loadSsl(loadedCrypto());
        }
        return ssl;
    }

    /** {@return the name or path under which libcrypto was loaded} */
    public static String cryptoLocation() {
        return loadedCrypto().location();
    }

    /** {@return libcrypto's {@code OpenSSL_version_num}} */
    public static long versionNumber() {
        return loadedCrypto().versionNumber();
    }

    private static synchronized LoadedLibrary loadedCrypto() {
        if (crypto == null) {
            crypto = Loader.loadCrypto();
        }
        return crypto;
    }
}
