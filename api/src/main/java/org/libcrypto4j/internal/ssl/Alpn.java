package org.libcrypto4j.internal.ssl;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.lang.foreign.MemorySegment;
import java.util.List;
import java.util.Optional;

/** ALPN's wire format: each name after one byte of length. */
public final class Alpn {
    private Alpn() {}

    public static List<String> requireValid(List<String> protocols) {
        for (String protocol : protocols) {
            if (protocol.isEmpty() || protocol.getBytes(UTF_8).length > 255) {
                throw new IllegalArgumentException("An application protocol's name has 1 to 255 bytes: " + protocol);
            }
        }
        return protocols;
    }

    static byte[] encode(List<String> protocols) {
        ByteArrayOutputStream wire = new ByteArrayOutputStream();
        for (String protocol : protocols) {
            byte[] name = protocol.getBytes(UTF_8);
            wire.write(name.length);
            wire.writeBytes(name);
        }
        return wire.toByteArray();
    }

    /** The part of {@code offer} that holds the first of {@code preferred} to be in it. */
    static Optional<MemorySegment> select(List<String> preferred, MemorySegment offer) {
        for (String protocol : preferred) {
            MemorySegment wanted = MemorySegment.ofArray(protocol.getBytes(UTF_8));
            long offset = 0;
            while (offset < offer.byteSize()) {
                MemorySegment name = offer.asSlice(offset + 1, Byte.toUnsignedInt(offer.get(JAVA_BYTE, offset)));
                if (name.mismatch(wanted) < 0) {
                    return Optional.of(name);
                }
                offset += 1 + name.byteSize();
            }
        }
        return Optional.empty();
    }
}
