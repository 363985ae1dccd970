package org.libcrypto4j.bindings;

import static java.lang.foreign.MemorySegment.NULL;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_GET_KTLS_RECV;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_GET_KTLS_SEND;
import static org.libcrypto4j.bindings.bio_h.BIO_C_DO_STATE_MACHINE;
import static org.libcrypto4j.bindings.bio_h.BIO_C_GET_ACCEPT;
import static org.libcrypto4j.bindings.bio_h.BIO_C_GET_BIND_MODE;
import static org.libcrypto4j.bindings.bio_h.BIO_C_GET_CONNECT;
import static org.libcrypto4j.bindings.bio_h.BIO_C_GET_DGRAM_BIO;
import static org.libcrypto4j.bindings.bio_h.BIO_C_GET_SOCK_TYPE;
import static org.libcrypto4j.bindings.bio_h.BIO_C_SET_ACCEPT;
import static org.libcrypto4j.bindings.bio_h.BIO_C_SET_BIND_MODE;
import static org.libcrypto4j.bindings.bio_h.BIO_C_SET_CONNECT;
import static org.libcrypto4j.bindings.bio_h.BIO_C_SET_CONNECT_MODE;
import static org.libcrypto4j.bindings.bio_h.BIO_C_SET_NBIO;
import static org.libcrypto4j.bindings.bio_h.BIO_C_SET_SOCK_TYPE;
import static org.libcrypto4j.bindings.bio_h.BIO_C_SET_TFO;
import static org.libcrypto4j.bindings.bio_h.BIO_ctrl;
import static org.libcrypto4j.bindings.bio_h.BIO_int_ctrl;
import static org.libcrypto4j.bindings.bio_h.BIO_ptr_ctrl;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;

/** The macros of {@code bio.h} for socket, connect and accept BIOs. */
public final class BioSocketMacros {
    // These controls take any pointer but null for "on".
    private static final MemorySegment TRUE = Arena.global().allocateFrom("a");

    private BioSocketMacros() {}

    public static int BIO_get_ktls_send(MemorySegment bio) {
        return BIO_ctrl(bio, BIO_CTRL_GET_KTLS_SEND(), 0, NULL) > 0 ? 1 : 0;
    }

    public static int BIO_get_ktls_recv(MemorySegment bio) {
        return BIO_ctrl(bio, BIO_CTRL_GET_KTLS_RECV(), 0, NULL) > 0 ? 1 : 0;
    }

    public static long BIO_set_nbio(MemorySegment bio, long enable) {
        return BIO_ctrl(bio, BIO_C_SET_NBIO(), enable, NULL);
    }

    public static long BIO_set_tfo(MemorySegment bio, long enable) {
        return BIO_ctrl(bio, BIO_C_SET_TFO(), enable, NULL);
    }

    public static long BIO_set_conn_hostname(MemorySegment bio, MemorySegment name) {
        return BIO_ctrl(bio, BIO_C_SET_CONNECT(), 0, name);
    }

    public static long BIO_set_conn_port(MemorySegment bio, MemorySegment port) {
        return BIO_ctrl(bio, BIO_C_SET_CONNECT(), 1, port);
    }

    public static long BIO_set_conn_address(MemorySegment bio, MemorySegment address) {
        return BIO_ctrl(bio, BIO_C_SET_CONNECT(), 2, address);
    }

    public static long BIO_set_conn_ip_family(MemorySegment bio, int family) {
        return BIO_int_ctrl(bio, BIO_C_SET_CONNECT(), 3, family);
    }

    public static MemorySegment BIO_get_conn_hostname(MemorySegment bio) {
        return BIO_ptr_ctrl(bio, BIO_C_GET_CONNECT(), 0);
    }

    public static MemorySegment BIO_get_conn_port(MemorySegment bio) {
        return BIO_ptr_ctrl(bio, BIO_C_GET_CONNECT(), 1);
    }

    public static MemorySegment BIO_get_conn_address(MemorySegment bio) {
        return BIO_ptr_ctrl(bio, BIO_C_GET_CONNECT(), 2);
    }

    public static long BIO_get_conn_ip_family(MemorySegment bio) {
        return BIO_ctrl(bio, BIO_C_GET_CONNECT(), 3, NULL);
    }

    public static long BIO_get_conn_mode(MemorySegment bio) {
        return BIO_ctrl(bio, BIO_C_GET_CONNECT(), 4, NULL);
    }

    public static long BIO_set_conn_mode(MemorySegment bio, long mode) {
        return BIO_ctrl(bio, BIO_C_SET_CONNECT_MODE(), mode, NULL);
    }

    public static long BIO_set_sock_type(MemorySegment bio, long type) {
        return BIO_ctrl(bio, BIO_C_SET_SOCK_TYPE(), type, NULL);
    }

    public static long BIO_get_sock_type(MemorySegment bio) {
        return BIO_ctrl(bio, BIO_C_GET_SOCK_TYPE(), 0, NULL);
    }

    public static long BIO_get0_dgram_bio(MemorySegment bio, MemorySegment bioOut) {
        return BIO_ctrl(bio, BIO_C_GET_DGRAM_BIO(), 0, bioOut);
    }

    public static long BIO_set_accept_name(MemorySegment bio, MemorySegment name) {
        return BIO_ctrl(bio, BIO_C_SET_ACCEPT(), 0, name);
    }

    public static long BIO_set_accept_port(MemorySegment bio, MemorySegment port) {
        return BIO_ctrl(bio, BIO_C_SET_ACCEPT(), 1, port);
    }

    public static MemorySegment BIO_get_accept_name(MemorySegment bio) {
        return BIO_ptr_ctrl(bio, BIO_C_GET_ACCEPT(), 0);
    }

    public static MemorySegment BIO_get_accept_port(MemorySegment bio) {
        return BIO_ptr_ctrl(bio, BIO_C_GET_ACCEPT(), 1);
    }

    public static MemorySegment BIO_get_peer_name(MemorySegment bio) {
        return BIO_ptr_ctrl(bio, BIO_C_GET_ACCEPT(), 2);
    }

    public static MemorySegment BIO_get_peer_port(MemorySegment bio) {
        return BIO_ptr_ctrl(bio, BIO_C_GET_ACCEPT(), 3);
    }

    public static long BIO_set_nbio_accept(MemorySegment bio, int enable) {
        return BIO_ctrl(bio, BIO_C_SET_ACCEPT(), 2, enable != 0 ? TRUE : NULL);
    }

    public static long BIO_set_accept_bios(MemorySegment bio, MemorySegment template) {
        return BIO_ctrl(bio, BIO_C_SET_ACCEPT(), 3, template);
    }

    public static long BIO_set_accept_ip_family(MemorySegment bio, int family) {
        return BIO_int_ctrl(bio, BIO_C_SET_ACCEPT(), 4, family);
    }

    public static long BIO_get_accept_ip_family(MemorySegment bio) {
        return BIO_ctrl(bio, BIO_C_GET_ACCEPT(), 4, NULL);
    }

    public static long BIO_set_tfo_accept(MemorySegment bio, int enable) {
        return BIO_ctrl(bio, BIO_C_SET_ACCEPT(), 5, enable != 0 ? TRUE : NULL);
    }

    public static long BIO_set_bind_mode(MemorySegment bio, long mode) {
        return BIO_ctrl(bio, BIO_C_SET_BIND_MODE(), mode, NULL);
    }

    public static long BIO_get_bind_mode(MemorySegment bio) {
        return BIO_ctrl(bio, BIO_C_GET_BIND_MODE(), 0, NULL);
    }

    public static long BIO_do_connect(MemorySegment bio) {
        return BIO_do_handshake(bio);
    }

    public static long BIO_do_accept(MemorySegment bio) {
        return BIO_do_handshake(bio);
    }

    public static long BIO_do_handshake(MemorySegment bio) {
        return BIO_ctrl(bio, BIO_C_DO_STATE_MACHINE(), 0, NULL);
    }

    /** Does nothing, as in C. */
    public static void BIO_sock_cleanup() {}
}
