package org.libcrypto4j.bindings;

import static java.lang.foreign.MemorySegment.NULL;
import static org.libcrypto4j.bindings.bio_h.BIO_CLOSE;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_INFO;
import static org.libcrypto4j.bindings.bio_h.BIO_C_DESTROY_BIO_PAIR;
import static org.libcrypto4j.bindings.bio_h.BIO_C_GET_BUF_MEM_PTR;
import static org.libcrypto4j.bindings.bio_h.BIO_C_GET_FD;
import static org.libcrypto4j.bindings.bio_h.BIO_C_GET_FILE_PTR;
import static org.libcrypto4j.bindings.bio_h.BIO_C_GET_READ_REQUEST;
import static org.libcrypto4j.bindings.bio_h.BIO_C_GET_WRITE_BUF_SIZE;
import static org.libcrypto4j.bindings.bio_h.BIO_C_GET_WRITE_GUARANTEE;
import static org.libcrypto4j.bindings.bio_h.BIO_C_MAKE_BIO_PAIR;
import static org.libcrypto4j.bindings.bio_h.BIO_C_SET_BUF_MEM;
import static org.libcrypto4j.bindings.bio_h.BIO_C_SET_BUF_MEM_EOF_RETURN;
import static org.libcrypto4j.bindings.bio_h.BIO_C_SET_FD;
import static org.libcrypto4j.bindings.bio_h.BIO_C_SET_FILENAME;
import static org.libcrypto4j.bindings.bio_h.BIO_C_SET_FILE_PTR;
import static org.libcrypto4j.bindings.bio_h.BIO_C_SET_WRITE_BUF_SIZE;
import static org.libcrypto4j.bindings.bio_h.BIO_C_SHUTDOWN_WR;
import static org.libcrypto4j.bindings.bio_h.BIO_FP_APPEND;
import static org.libcrypto4j.bindings.bio_h.BIO_FP_READ;
import static org.libcrypto4j.bindings.bio_h.BIO_FP_WRITE;
import static org.libcrypto4j.bindings.bio_h.BIO_ctrl;
import static org.libcrypto4j.bindings.bio_h.BIO_int_ctrl;

import java.lang.foreign.MemorySegment;

/** The macros of {@code bio.h} for descriptor, file and memory BIOs, and for BIO pairs. */
public final class BioSourceSinkMacros {
    private BioSourceSinkMacros() {}

    public static long BIO_set_fd(MemorySegment bio, int fd, long closeFlag) {
        return BIO_int_ctrl(bio, BIO_C_SET_FD(), closeFlag, fd);
    }

    public static long BIO_get_fd(MemorySegment bio, MemorySegment fdOut) {
        return BIO_ctrl(bio, BIO_C_GET_FD(), 0, fdOut);
    }

    public static long BIO_set_fp(MemorySegment bio, MemorySegment file, long closeFlag) {
        return BIO_ctrl(bio, BIO_C_SET_FILE_PTR(), closeFlag, file);
    }

    public static long BIO_get_fp(MemorySegment bio, MemorySegment fileOut) {
        return BIO_ctrl(bio, BIO_C_GET_FILE_PTR(), 0, fileOut);
    }

    public static int BIO_read_filename(MemorySegment bio, MemorySegment name) {
        return (int) BIO_ctrl(bio, BIO_C_SET_FILENAME(), BIO_CLOSE() | BIO_FP_READ(), name);
    }

    public static int BIO_write_filename(MemorySegment bio, MemorySegment name) {
        return (int) BIO_ctrl(bio, BIO_C_SET_FILENAME(), BIO_CLOSE() | BIO_FP_WRITE(), name);
    }

    public static int BIO_append_filename(MemorySegment bio, MemorySegment name) {
        return (int) BIO_ctrl(bio, BIO_C_SET_FILENAME(), BIO_CLOSE() | BIO_FP_APPEND(), name);
    }

    public static int BIO_rw_filename(MemorySegment bio, MemorySegment name) {
        return (int) BIO_ctrl(bio, BIO_C_SET_FILENAME(), BIO_CLOSE() | BIO_FP_READ() | BIO_FP_WRITE(), name);
    }

    public static long BIO_get_mem_data(MemorySegment bio, MemorySegment out) {
        return BIO_ctrl(bio, BIO_CTRL_INFO(), 0, out);
    }

    public static long BIO_set_mem_buf(MemorySegment bio, MemorySegment buffer, long closeFlag) {
        return BIO_ctrl(bio, BIO_C_SET_BUF_MEM(), closeFlag, buffer);
    }

    public static long BIO_get_mem_ptr(MemorySegment bio, MemorySegment out) {
        return BIO_ctrl(bio, BIO_C_GET_BUF_MEM_PTR(), 0, out);
    }

    public static long BIO_set_mem_eof_return(MemorySegment bio, long result) {
        return BIO_ctrl(bio, BIO_C_SET_BUF_MEM_EOF_RETURN(), result, NULL);
    }

    public static int BIO_set_write_buf_size(MemorySegment bio, long size) {
        return (int) BIO_ctrl(bio, BIO_C_SET_WRITE_BUF_SIZE(), size, NULL);
    }

    public static long BIO_get_write_buf_size(MemorySegment bio, long size) {
        return BIO_ctrl(bio, BIO_C_GET_WRITE_BUF_SIZE(), size, NULL);
    }

    public static int BIO_make_bio_pair(MemorySegment bio, MemorySegment peer) {
        return (int) BIO_ctrl(bio, BIO_C_MAKE_BIO_PAIR(), 0, peer);
    }

    public static int BIO_destroy_bio_pair(MemorySegment bio) {
        return (int) BIO_ctrl(bio, BIO_C_DESTROY_BIO_PAIR(), 0, NULL);
    }

    public static int BIO_shutdown_wr(MemorySegment bio) {
        return (int) BIO_ctrl(bio, BIO_C_SHUTDOWN_WR(), 0, NULL);
    }

    public static int BIO_get_write_guarantee(MemorySegment bio) {
        return (int) BIO_ctrl(bio, BIO_C_GET_WRITE_GUARANTEE(), 0, NULL);
    }

    public static int BIO_get_read_request(MemorySegment bio) {
        return (int) BIO_ctrl(bio, BIO_C_GET_READ_REQUEST(), 0, NULL);
    }
}
