package org.libcrypto4j.cmp;

import java.lang.System.Logger.Level;

/** Receives OpenSSL's log lines for one client: {@code OSSL_CMP_log_cb_t}. */
@FunctionalInterface
public interface CmpLog {
    /**
     * Takes one line. If this method throws, the transaction sends nothing more and throws the same object.
     *
     * @param level from {@code TRACE} to {@code ERROR}
     * @param line the text, without line breaks
     */
    void log(Level level, String line);
}
