package org.libcrypto4j.bindings;

import static java.lang.foreign.MemorySegment.NULL;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_DGRAM_CONNECT;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_DGRAM_DETECT_PEER_ADDR;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_DGRAM_GET_CAPS;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_DGRAM_GET_EFFECTIVE_CAPS;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_DGRAM_GET_LOCAL_ADDR_CAP;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_DGRAM_GET_LOCAL_ADDR_ENABLE;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_DGRAM_GET_MTU;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_DGRAM_GET_MTU_OVERHEAD;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_DGRAM_GET_NO_TRUNC;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_DGRAM_GET_PEER;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_DGRAM_GET_RECV_TIMER_EXP;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_DGRAM_GET_SEND_TIMER_EXP;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_DGRAM_SET0_LOCAL_ADDR;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_DGRAM_SET_CAPS;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_DGRAM_SET_CONNECTED;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_DGRAM_SET_LOCAL_ADDR_ENABLE;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_DGRAM_SET_MTU;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_DGRAM_SET_NO_TRUNC;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_DGRAM_SET_PEER;
import static org.libcrypto4j.bindings.bio_h.BIO_ctrl;

import java.lang.foreign.MemorySegment;

/** The macros of {@code bio.h} for datagram BIOs. Most need OpenSSL 3.2 or later. */
public final class BioDatagramMacros {
    private BioDatagramMacros() {}

    public static int BIO_ctrl_dgram_connect(MemorySegment bio, MemorySegment peer) {
        return (int) BIO_ctrl(bio, BIO_CTRL_DGRAM_CONNECT(), 0, peer);
    }

    public static int BIO_ctrl_set_connected(MemorySegment bio, MemorySegment peer) {
        return (int) BIO_ctrl(bio, BIO_CTRL_DGRAM_SET_CONNECTED(), 0, peer);
    }

    public static int BIO_dgram_recv_timedout(MemorySegment bio) {
        return (int) BIO_ctrl(bio, BIO_CTRL_DGRAM_GET_RECV_TIMER_EXP(), 0, NULL);
    }

    public static int BIO_dgram_send_timedout(MemorySegment bio) {
        return (int) BIO_ctrl(bio, BIO_CTRL_DGRAM_GET_SEND_TIMER_EXP(), 0, NULL);
    }

    public static int BIO_dgram_get_peer(MemorySegment bio, MemorySegment peer) {
        return (int) BIO_ctrl(bio, BIO_CTRL_DGRAM_GET_PEER(), 0, peer);
    }

    public static int BIO_dgram_set_peer(MemorySegment bio, MemorySegment peer) {
        return (int) BIO_ctrl(bio, BIO_CTRL_DGRAM_SET_PEER(), 0, peer);
    }

    public static int BIO_dgram_detect_peer_addr(MemorySegment bio, MemorySegment peer) {
        return (int) BIO_ctrl(bio, BIO_CTRL_DGRAM_DETECT_PEER_ADDR(), 0, peer);
    }

    public static int BIO_dgram_get_mtu_overhead(MemorySegment bio) {
        return (int) BIO_ctrl(bio, BIO_CTRL_DGRAM_GET_MTU_OVERHEAD(), 0, NULL);
    }

    public static int BIO_dgram_get_local_addr_cap(MemorySegment bio) {
        return (int) BIO_ctrl(bio, BIO_CTRL_DGRAM_GET_LOCAL_ADDR_CAP(), 0, NULL);
    }

    public static int BIO_dgram_get_local_addr_enable(MemorySegment bio, MemorySegment enabledOut) {
        return (int) BIO_ctrl(bio, BIO_CTRL_DGRAM_GET_LOCAL_ADDR_ENABLE(), 0, enabledOut);
    }

    public static int BIO_dgram_set_local_addr_enable(MemorySegment bio, long enable) {
        return (int) BIO_ctrl(bio, BIO_CTRL_DGRAM_SET_LOCAL_ADDR_ENABLE(), enable, NULL);
    }

    public static int BIO_dgram_get_effective_caps(MemorySegment bio) {
        return (int) BIO_ctrl(bio, BIO_CTRL_DGRAM_GET_EFFECTIVE_CAPS(), 0, NULL);
    }

    public static int BIO_dgram_get_caps(MemorySegment bio) {
        return (int) BIO_ctrl(bio, BIO_CTRL_DGRAM_GET_CAPS(), 0, NULL);
    }

    public static int BIO_dgram_set_caps(MemorySegment bio, long caps) {
        return (int) BIO_ctrl(bio, BIO_CTRL_DGRAM_SET_CAPS(), caps, NULL);
    }

    public static int BIO_dgram_get_no_trunc(MemorySegment bio) {
        return (int) BIO_ctrl(bio, BIO_CTRL_DGRAM_GET_NO_TRUNC(), 0, NULL);
    }

    public static int BIO_dgram_set_no_trunc(MemorySegment bio, long enable) {
        return (int) BIO_ctrl(bio, BIO_CTRL_DGRAM_SET_NO_TRUNC(), enable, NULL);
    }

    public static int BIO_dgram_get_mtu(MemorySegment bio) {
        return (int) BIO_ctrl(bio, BIO_CTRL_DGRAM_GET_MTU(), 0, NULL);
    }

    public static int BIO_dgram_set_mtu(MemorySegment bio, long mtu) {
        return (int) BIO_ctrl(bio, BIO_CTRL_DGRAM_SET_MTU(), mtu, NULL);
    }

    public static int BIO_dgram_set0_local_addr(MemorySegment bio, MemorySegment address) {
        return (int) BIO_ctrl(bio, BIO_CTRL_DGRAM_SET0_LOCAL_ADDR(), 0, address);
    }
}
