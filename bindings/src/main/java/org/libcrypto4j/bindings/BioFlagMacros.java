package org.libcrypto4j.bindings;

import static org.libcrypto4j.bindings.bio_h.BIO_CB_RETURN;
import static org.libcrypto4j.bindings.bio_h.BIO_FLAGS_IO_SPECIAL;
import static org.libcrypto4j.bindings.bio_h.BIO_FLAGS_READ;
import static org.libcrypto4j.bindings.bio_h.BIO_FLAGS_RWS;
import static org.libcrypto4j.bindings.bio_h.BIO_FLAGS_SHOULD_RETRY;
import static org.libcrypto4j.bindings.bio_h.BIO_FLAGS_WRITE;
import static org.libcrypto4j.bindings.bio_h.BIO_clear_flags;
import static org.libcrypto4j.bindings.bio_h.BIO_set_flags;
import static org.libcrypto4j.bindings.bio_h.BIO_test_flags;

import java.lang.foreign.MemorySegment;

/** The macros of {@code bio.h} for retry flags and for the operation codes of a callback. */
public final class BioFlagMacros {
    private BioFlagMacros() {}

    public static int BIO_get_flags(MemorySegment bio) {
        return BIO_test_flags(bio, ~0);
    }

    public static void BIO_set_retry_special(MemorySegment bio) {
        BIO_set_flags(bio, BIO_FLAGS_IO_SPECIAL() | BIO_FLAGS_SHOULD_RETRY());
    }

    public static void BIO_set_retry_read(MemorySegment bio) {
        BIO_set_flags(bio, BIO_FLAGS_READ() | BIO_FLAGS_SHOULD_RETRY());
    }

    public static void BIO_set_retry_write(MemorySegment bio) {
        BIO_set_flags(bio, BIO_FLAGS_WRITE() | BIO_FLAGS_SHOULD_RETRY());
    }

    public static void BIO_clear_retry_flags(MemorySegment bio) {
        BIO_clear_flags(bio, BIO_FLAGS_RWS() | BIO_FLAGS_SHOULD_RETRY());
    }

    public static int BIO_get_retry_flags(MemorySegment bio) {
        return BIO_test_flags(bio, BIO_FLAGS_RWS() | BIO_FLAGS_SHOULD_RETRY());
    }

    public static int BIO_should_read(MemorySegment bio) {
        return BIO_test_flags(bio, BIO_FLAGS_READ());
    }

    public static int BIO_should_write(MemorySegment bio) {
        return BIO_test_flags(bio, BIO_FLAGS_WRITE());
    }

    public static int BIO_should_io_special(MemorySegment bio) {
        return BIO_test_flags(bio, BIO_FLAGS_IO_SPECIAL());
    }

    public static int BIO_retry_type(MemorySegment bio) {
        return BIO_test_flags(bio, BIO_FLAGS_RWS());
    }

    public static int BIO_should_retry(MemorySegment bio) {
        return BIO_test_flags(bio, BIO_FLAGS_SHOULD_RETRY());
    }

    public static int BIO_CB_return(int operation) {
        return operation | BIO_CB_RETURN();
    }

    public static int BIO_cb_pre(int operation) {
        return BIO_cb_post(operation) == 0 ? 1 : 0;
    }

    public static int BIO_cb_post(int operation) {
        return operation & BIO_CB_RETURN();
    }
}
