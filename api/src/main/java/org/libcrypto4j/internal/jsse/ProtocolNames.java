package org.libcrypto4j.internal.jsse;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.libcrypto4j.bindings.ssl_h.SSL_get0_alpn_selected;

import java.lang.foreign.MemorySegment;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.SequencedMap;
import java.util.stream.Collectors;
import org.libcrypto4j.internal.Call;

/** ALPN's lists. To the JDK each character of a name is one byte. */
final class ProtocolNames {
    private static final int LONGEST = 255;

    private ProtocolNames() {}

    static List<String> requireValid(List<String> names) {
        for (String name : names) {
            if (name.length() > LONGEST || name.chars().anyMatch(c -> c > 0xff)) {
                throw new IllegalArgumentException(
                        "An application protocol's name has at most 255 one-byte characters: " + name);
            }
        }
        return names;
    }

    static byte[] encode(List<String> names) {
        return names.stream()
                .map(name -> (char) name.length() + name)
                .collect(Collectors.joining())
                .getBytes(ISO_8859_1);
    }

    /** Each name with the place of its bytes. It stops at damage, for which OpenSSL ends the handshake. */
    static SequencedMap<String, MemorySegment> decode(MemorySegment list) {
        SequencedMap<String, MemorySegment> names = new LinkedHashMap<>();
        for (long at = 0; at < list.byteSize(); ) {
            int length = Byte.toUnsignedInt(list.get(JAVA_BYTE, at++));
            if (length > list.byteSize() - at) {
                break;
            }
            MemorySegment name = list.asSlice(at, length);
            names.putIfAbsent(new String(name.toArray(JAVA_BYTE), ISO_8859_1), name);
            at += length;
        }
        return names;
    }

    /** The agreed name, or the empty string. */
    static String selected(Call call, MemorySegment ssl) {
        MemorySegment name = call.pointerCell();
        MemorySegment length = call.allocate(JAVA_INT);
        SSL_get0_alpn_selected(ssl, name, length);
        return new String(
                name.get(ADDRESS, 0).reinterpret(length.get(JAVA_INT, 0)).toArray(JAVA_BYTE), ISO_8859_1);
    }
}
