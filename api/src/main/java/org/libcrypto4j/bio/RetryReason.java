package org.libcrypto4j.bio;

/** What an operation that would block is waiting for: {@code BIO_retry_type} and {@code BIO_get_retry_reason}. */
public enum RetryReason {
    /** The last operation did not ask for a retry: {@code BIO_should_retry} is false. */
    NONE,
    /** Input, {@code BIO_should_read}. A TLS write can wait for it too. */
    READ,
    /** Room for output, {@code BIO_should_write}. A TLS read can wait for it too. */
    WRITE,
    /** A connection to be made, {@code BIO_RR_CONNECT}. */
    CONNECT,
    /** A connection to arrive, {@code BIO_RR_ACCEPT}. */
    ACCEPT,
    /** Any other case of {@code BIO_should_io_special}. */
    OTHER
}
