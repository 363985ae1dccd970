package org.libcrypto4j.bindings;

import static java.lang.foreign.MemorySegment.NULL;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_GET;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_GET_INDENT;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_PEEK;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_SET_INDENT;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_SET_PREFIX;
import static org.libcrypto4j.bindings.bio_h.BIO_C_GET_BUFF_NUM_LINES;
import static org.libcrypto4j.bindings.bio_h.BIO_C_GET_CIPHER_CTX;
import static org.libcrypto4j.bindings.bio_h.BIO_C_GET_CIPHER_STATUS;
import static org.libcrypto4j.bindings.bio_h.BIO_C_GET_MD;
import static org.libcrypto4j.bindings.bio_h.BIO_C_GET_MD_CTX;
import static org.libcrypto4j.bindings.bio_h.BIO_C_GET_SSL;
import static org.libcrypto4j.bindings.bio_h.BIO_C_GET_SSL_NUM_RENEGOTIATES;
import static org.libcrypto4j.bindings.bio_h.BIO_C_SET_BUFF_READ_DATA;
import static org.libcrypto4j.bindings.bio_h.BIO_C_SET_BUFF_SIZE;
import static org.libcrypto4j.bindings.bio_h.BIO_C_SET_MD;
import static org.libcrypto4j.bindings.bio_h.BIO_C_SET_MD_CTX;
import static org.libcrypto4j.bindings.bio_h.BIO_C_SET_SSL;
import static org.libcrypto4j.bindings.bio_h.BIO_C_SET_SSL_RENEGOTIATE_BYTES;
import static org.libcrypto4j.bindings.bio_h.BIO_C_SET_SSL_RENEGOTIATE_TIMEOUT;
import static org.libcrypto4j.bindings.bio_h.BIO_C_SSL_MODE;
import static org.libcrypto4j.bindings.bio_h.BIO_ctrl;
import static org.libcrypto4j.bindings.bio_h.BIO_int_ctrl;

import java.lang.foreign.MemorySegment;

/** The macros of {@code bio.h} and {@code evp.h} for the buffer, prefix, digest, cipher and TLS filters. */
public final class BioFilterMacros {
    private BioFilterMacros() {}

    public static long BIO_set_ssl(MemorySegment bio, MemorySegment ssl, long closeFlag) {
        return BIO_ctrl(bio, BIO_C_SET_SSL(), closeFlag, ssl);
    }

    public static long BIO_get_ssl(MemorySegment bio, MemorySegment sslOut) {
        return BIO_ctrl(bio, BIO_C_GET_SSL(), 0, sslOut);
    }

    public static long BIO_set_ssl_mode(MemorySegment bio, long client) {
        return BIO_ctrl(bio, BIO_C_SSL_MODE(), client, NULL);
    }

    public static long BIO_set_ssl_renegotiate_bytes(MemorySegment bio, long bytes) {
        return BIO_ctrl(bio, BIO_C_SET_SSL_RENEGOTIATE_BYTES(), bytes, NULL);
    }

    public static long BIO_get_num_renegotiates(MemorySegment bio) {
        return BIO_ctrl(bio, BIO_C_GET_SSL_NUM_RENEGOTIATES(), 0, NULL);
    }

    public static long BIO_set_ssl_renegotiate_timeout(MemorySegment bio, long seconds) {
        return BIO_ctrl(bio, BIO_C_SET_SSL_RENEGOTIATE_TIMEOUT(), seconds, NULL);
    }

    public static long BIO_get_buffer_num_lines(MemorySegment bio) {
        return BIO_ctrl(bio, BIO_C_GET_BUFF_NUM_LINES(), 0, NULL);
    }

    public static long BIO_set_buffer_size(MemorySegment bio, long size) {
        return BIO_ctrl(bio, BIO_C_SET_BUFF_SIZE(), size, NULL);
    }

    public static long BIO_set_read_buffer_size(MemorySegment bio, long size) {
        return BIO_int_ctrl(bio, BIO_C_SET_BUFF_SIZE(), size, 0);
    }

    public static long BIO_set_write_buffer_size(MemorySegment bio, long size) {
        return BIO_int_ctrl(bio, BIO_C_SET_BUFF_SIZE(), size, 1);
    }

    public static long BIO_set_buffer_read_data(MemorySegment bio, MemorySegment data, long length) {
        return BIO_ctrl(bio, BIO_C_SET_BUFF_READ_DATA(), length, data);
    }

    public static long BIO_buffer_get_num_lines(MemorySegment bio) {
        return BIO_ctrl(bio, BIO_CTRL_GET(), 0, NULL);
    }

    public static long BIO_buffer_peek(MemorySegment bio, MemorySegment data, long length) {
        return BIO_ctrl(bio, BIO_CTRL_PEEK(), length, data);
    }

    public static long BIO_set_prefix(MemorySegment bio, MemorySegment prefix) {
        return BIO_ctrl(bio, BIO_CTRL_SET_PREFIX(), 0, prefix);
    }

    public static long BIO_set_indent(MemorySegment bio, long indent) {
        return BIO_ctrl(bio, BIO_CTRL_SET_INDENT(), indent, NULL);
    }

    public static long BIO_get_indent(MemorySegment bio) {
        return BIO_ctrl(bio, BIO_CTRL_GET_INDENT(), 0, NULL);
    }

    public static long BIO_set_md(MemorySegment bio, MemorySegment md) {
        return BIO_ctrl(bio, BIO_C_SET_MD(), 0, md);
    }

    public static long BIO_get_md(MemorySegment bio, MemorySegment mdOut) {
        return BIO_ctrl(bio, BIO_C_GET_MD(), 0, mdOut);
    }

    public static long BIO_get_md_ctx(MemorySegment bio, MemorySegment contextOut) {
        return BIO_ctrl(bio, BIO_C_GET_MD_CTX(), 0, contextOut);
    }

    public static long BIO_set_md_ctx(MemorySegment bio, MemorySegment context) {
        return BIO_ctrl(bio, BIO_C_SET_MD_CTX(), 0, context);
    }

    public static long BIO_get_cipher_status(MemorySegment bio) {
        return BIO_ctrl(bio, BIO_C_GET_CIPHER_STATUS(), 0, NULL);
    }

    public static long BIO_get_cipher_ctx(MemorySegment bio, MemorySegment contextOut) {
        return BIO_ctrl(bio, BIO_C_GET_CIPHER_CTX(), 0, contextOut);
    }
}
