package org.libcrypto4j.bindings;

import static java.lang.foreign.MemorySegment.NULL;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_DUP;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_EOF;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_FLUSH;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_GET_CALLBACK;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_GET_CLOSE;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_PENDING;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_RESET;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_SET_CALLBACK;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_SET_CLOSE;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_WPENDING;
import static org.libcrypto4j.bindings.bio_h.BIO_C_FILE_SEEK;
import static org.libcrypto4j.bindings.bio_h.BIO_C_FILE_TELL;
import static org.libcrypto4j.bindings.bio_h.BIO_callback_ctrl;
import static org.libcrypto4j.bindings.bio_h.BIO_ctrl;
import static org.libcrypto4j.bindings.bio_h.BIO_get_ex_data;
import static org.libcrypto4j.bindings.bio_h.BIO_set_ex_data;
import static org.libcrypto4j.bindings.crypto_h.CRYPTO_EX_INDEX_BIO;
import static org.libcrypto4j.bindings.crypto_h.CRYPTO_get_ex_new_index;

import java.lang.foreign.MemorySegment;

/** The macros of {@code bio.h} that apply to a BIO of any kind. */
public final class BioMacros {
    private BioMacros() {}

    public static int BIO_set_app_data(MemorySegment bio, MemorySegment data) {
        return BIO_set_ex_data(bio, 0, data);
    }

    public static MemorySegment BIO_get_app_data(MemorySegment bio) {
        return BIO_get_ex_data(bio, 0);
    }

    public static int BIO_seek(MemorySegment bio, long offset) {
        return (int) BIO_ctrl(bio, BIO_C_FILE_SEEK(), offset, NULL);
    }

    /** Cuts the position to an int, as in C. {@code BIO_ctrl} with {@code BIO_C_FILE_TELL} gives all of it. */
    public static int BIO_tell(MemorySegment bio) {
        return (int) BIO_ctrl(bio, BIO_C_FILE_TELL(), 0, NULL);
    }

    public static long BIO_dup_state(MemorySegment bio, MemorySegment copy) {
        return BIO_ctrl(bio, BIO_CTRL_DUP(), 0, copy);
    }

    public static int BIO_reset(MemorySegment bio) {
        return (int) BIO_ctrl(bio, BIO_CTRL_RESET(), 0, NULL);
    }

    public static int BIO_eof(MemorySegment bio) {
        return (int) BIO_ctrl(bio, BIO_CTRL_EOF(), 0, NULL);
    }

    public static int BIO_set_close(MemorySegment bio, long closeFlag) {
        return (int) BIO_ctrl(bio, BIO_CTRL_SET_CLOSE(), closeFlag, NULL);
    }

    public static int BIO_get_close(MemorySegment bio) {
        return (int) BIO_ctrl(bio, BIO_CTRL_GET_CLOSE(), 0, NULL);
    }

    public static int BIO_pending(MemorySegment bio) {
        return (int) BIO_ctrl(bio, BIO_CTRL_PENDING(), 0, NULL);
    }

    public static int BIO_wpending(MemorySegment bio) {
        return (int) BIO_ctrl(bio, BIO_CTRL_WPENDING(), 0, NULL);
    }

    public static int BIO_flush(MemorySegment bio) {
        return (int) BIO_ctrl(bio, BIO_CTRL_FLUSH(), 0, NULL);
    }

    public static int BIO_get_info_callback(MemorySegment bio, MemorySegment callbackOut) {
        return (int) BIO_ctrl(bio, BIO_CTRL_GET_CALLBACK(), 0, callbackOut);
    }

    public static int BIO_set_info_callback(MemorySegment bio, MemorySegment callback) {
        return (int) BIO_callback_ctrl(bio, BIO_CTRL_SET_CALLBACK(), callback);
    }

    public static int BIO_get_ex_new_index(
            long argl, MemorySegment argp, MemorySegment onNew, MemorySegment onDup, MemorySegment onFree) {
        return CRYPTO_get_ex_new_index(CRYPTO_EX_INDEX_BIO(), argl, argp, onNew, onDup, onFree);
    }
}
