package org.libcrypto4j.internal.jsse;

import java.nio.ByteBuffer;

/** The sizes of TLS records, and their headers. */
final class Records {
    static final int CHANGE_CIPHER_SPEC = 20;
    static final int ALERT = 21;
    static final int HANDSHAKE = 22;
    static final int APPLICATION_DATA = 23;

    static final int HEADER = 5;
    static final int LONGEST_CONTENT = 16_384;

    /** The JDK's figure and OpenSSL's limit: the header, an IV, the content, a MAC and the longest padding. */
    static final int LONGEST = HEADER + 16 + LONGEST_CONTENT + 48 + 256;

    /** The most that OpenSSL adds to the content. */
    private static final int MOST_OVERHEAD = HEADER + 16 + 48 + 16;

    private static final int SMALLEST_CONTENT_LIMIT = 512;

    private Records() {}

    static int type(ByteBuffer buffer, int at) {
        return buffer.get(at);
    }

    /** With its header, whatever the buffer's byte order. */
    static int length(ByteBuffer buffer, int at) {
        return HEADER + (Byte.toUnsignedInt(buffer.get(at + 3)) << 8) + Byte.toUnsignedInt(buffer.get(at + 4));
    }

    static boolean isHeader(ByteBuffer buffer, int at) {
        int type = type(buffer, at);
        return type >= CHANGE_CIPHER_SPEC
                && type <= APPLICATION_DATA
                && buffer.get(at + 1) == 3
                && length(buffer, at) <= LONGEST;
    }

    /** The least by which a record of this suite is longer than its content. */
    static int leastOverhead(String suite) {
        if (Version.ofSuite(suite) == Version.TLS_1_3) {
            return HEADER + 1 + (suite.contains("_CCM_8") ? 8 : 16);
        }
        return HEADER + (suite.contains("_GCM_") ? 24 : 16);
    }

    static void requireValidPacketSize(int size) {
        if (size != 0 && contentLimit(size) < SMALLEST_CONTENT_LIMIT) {
            throw new IllegalArgumentException(
                    "OpenSSL cannot keep packets under " + (SMALLEST_CONTENT_LIMIT + MOST_OVERHEAD) + " bytes");
        }
    }

    /** Zero is no limit. */
    static int contentLimit(int packetSize) {
        return packetSize == 0 ? LONGEST_CONTENT : Math.min(LONGEST_CONTENT, packetSize - MOST_OVERHEAD);
    }

    /** The alerts user_canceled and close_notify, unencrypted. OpenSSL sends none in the middle of a handshake. */
    static byte[] cancellation() {
        return new byte[] {ALERT, 3, 3, 0, 2, 1, 90, ALERT, 3, 3, 0, 2, 1, 0};
    }
}
