package org.libcrypto4j;

import java.io.Serializable;

/**
 * One entry of OpenSSL's error queue, as {@code ERR_get_error_all} gives it. Text that OpenSSL lacks is empty.
 *
 * @param code the packed error code
 * @param library the name of the part of OpenSSL that raised it
 * @param reason what went wrong
 * @param data details, such as a file name
 * @param file OpenSSL's source file
 * @param line the line in that file
 * @param function the C function
 */
public record OpenSslError(
        long code, String library, String reason, String data, String file, int line, String function)
        implements Serializable {
    private static final long SYSTEM_FLAG = 0x80000000L;
    private static final int SYSTEM_LIBRARY = 2;

    /** {@return {@code ERR_GET_LIB}: one of the {@code ERR_LIB_*} numbers} */
    public int libraryCode() {
        return (code & SYSTEM_FLAG) != 0 ? SYSTEM_LIBRARY : (int) (code >>> 23 & 0xff);
    }

    /** {@return {@code ERR_GET_REASON}: a reason within the library, or {@code errno} for a system error} */
    public int reasonCode() {
        return (int) (code & ((code & SYSTEM_FLAG) != 0 ? Integer.MAX_VALUE : 0x7fffff));
    }

    /** {@return the entry as {@code ERR_print_errors} lays it out} */
    @Override
    public String toString() {
        return "error:%08X:%s:%s:%s:%s:%d:%s".formatted(code, library, function, reason, file, line, data);
    }
}
