package org.libcrypto4j.internal;

import java.lang.System.Logger.Level;
import org.jspecify.annotations.Nullable;

/** Where a problem goes when there is no caller to throw it at. */
public final class Log {
    private Log() {}

    public static void warn(String message, @Nullable Throwable cause) {
        System.getLogger("org.libcrypto4j").log(Level.WARNING, message, cause);
    }
}
