package org.libcrypto4j.bio;

import java.lang.foreign.MemorySegment;

/**
 * An operation on a BIO, as {@code BIO_set_callback_ex} reports it: once before it runs and once after.
 *
 * @param operation what is being done
 * @param finished false before the operation, true after it
 * @param data before a write, the bytes offered; after a transfer, the bytes moved; otherwise empty. It is read-only,
 *     and dead once the listener returns
 * @param command the {@code BIO_ctrl} command, or 0
 * @param argument the command's number argument, or the length that a transfer asked for
 * @param result C's result once finished, which for a transfer is the count if positive; 0 before
 */
public record BioEvent(
        Operation operation, boolean finished, MemorySegment data, int command, long argument, long result) {
    /** The {@code BIO_CB_*} operations. */
    public enum Operation {
        /** {@code BIO_read}. */
        READ,
        /** {@code BIO_write}. */
        WRITE,
        /** {@code BIO_gets}. */
        GETS,
        /** {@code BIO_puts}. */
        PUTS,
        /** {@code BIO_ctrl}, except within {@link Bio#seek}, {@link Bio#tell}, {@link Bio#push} and {@link Bio#pop}. */
        CTRL,
        /** {@code BIO_free}, reported only before. */
        FREE
    }
}
