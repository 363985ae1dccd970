package org.libcrypto4j.internal.bio.filter;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bio.Bio;

/**
 * A base64 decoder that accounts for every character. The JDK's either refuse line breaks or skip any stray character,
 * and none can resume after a read that would block.
 */
final class Base64Reader {
    private static final int SMALLEST_READ = 1024;
    private static final int LARGEST_READ = 128 * 1024;
    private static final byte[] BYTE_ORDER_MARK = {(byte) 0xef, (byte) 0xbb, (byte) 0xbf};

    private static final int INVALID = -1;
    private static final int SPACE = -2;
    private static final int PADDING = -3;
    private static final int[] VALUES = values();

    private byte[] text = {};
    private byte[] decoded = {};
    private int position;
    private int limit;

    /** Of the next character, from the start of the input. */
    private long offset;

    private int markLength;
    private int bits;
    private int digits;
    private boolean mayPadAgain;

    /** Why the input is not base64. The bytes before the fault are given out first. */
    private @Nullable String fault;

    int read(Bio source, MemorySegment destination) throws IOException {
        int status = fill(source, destination.byteSize());
        return status <= 0 ? status : take(destination, (int) Math.min(status, destination.byteSize()));
    }

    /** As much of a line as has been decoded. */
    int readLine(Bio source, MemorySegment destination) throws IOException {
        int status = fill(source, 0);
        if (status <= 0) {
            return status;
        }
        int count = 1;
        while (count < Math.min(status, destination.byteSize()) && decoded[position + count - 1] != '\n') {
            count++;
        }
        return take(destination, count);
    }

    int pending() {
        return limit - position;
    }

    boolean holdsInput() {
        return pending() > 0 || digits > 0 || fault != null;
    }

    void wipe() {
        Arrays.fill(text, (byte) 0);
        Arrays.fill(decoded, (byte) 0);
    }

    private int take(MemorySegment destination, int count) {
        MemorySegment.copy(decoded, position, destination, JAVA_BYTE, 0, count);
        position += count;
        return count;
    }

    /** How many decoded bytes are ready, or 0 or -1 as for a read. */
    private int fill(Bio source, long wanted) throws IOException {
        while (position == limit) {
            if (fault != null) {
                throw new OpenSslException("Cannot decode base64: " + fault, List.of());
            }
            position = 0;
            limit = 0;
            // With line feeds, 65 characters hold 48 bytes.
            int length = Math.clamp(Math.ceilDiv(wanted * 65, 48) + 4, SMALLEST_READ, LARGEST_READ);
            if (text.length < length) {
                wipe();
                text = new byte[length];
                decoded = new byte[length];
            }
            int count = source.read(text, 0, length);
            if (count > 0) {
                decode(count);
            } else if (count == 0 || (digits == 0 && markLength % BYTE_ORDER_MARK.length == 0)) {
                return count;
            } else if (digits > 1) {
                endGroup();
            } else {
                fault = "the input is cut short at offset " + offset;
            }
        }
        return pending();
    }

    private void decode(int count) {
        int index = 0;
        while (index < count && fault == null) {
            if (digits == 0 && markLength % BYTE_ORDER_MARK.length == 0) {
                index = decodeWholeGroups(index, count);
            }
            if (index < count) {
                decodeOne(text[index], offset + index);
                index++;
            }
        }
        offset += count;
    }

    /** The common case: groups of four digits, with single line feeds between them. */
    private int decodeWholeGroups(int start, int end) {
        byte[] in = text;
        byte[] out = decoded;
        int index = start;
        int length = limit;
        while (index + 4 <= end) {
            int group = (VALUES[in[index] & 0xff] << 18)
                    | (VALUES[in[index + 1] & 0xff] << 12)
                    | (VALUES[in[index + 2] & 0xff] << 6)
                    | VALUES[in[index + 3] & 0xff];
            if (group >= 0) {
                out[length] = (byte) (group >> 16);
                out[length + 1] = (byte) (group >> 8);
                out[length + 2] = (byte) group;
                length += 3;
                index += 4;
            } else if (in[index] == '\n') {
                index++;
            } else {
                break;
            }
        }
        mayPadAgain &= length == limit;
        limit = length;
        return index;
    }

    private void decodeOne(byte character, long at) {
        int value = VALUES[character & 0xff];
        if (at == markLength && at < BYTE_ORDER_MARK.length && character == BYTE_ORDER_MARK[markLength]) {
            markLength++;
        } else if (value == INVALID || markLength % BYTE_ORDER_MARK.length != 0) {
            fault = describe(character) + " at offset " + at + " is not base64" + hint(character, at);
        } else if (value >= 0) {
            mayPadAgain = false;
            bits = (bits << 6) | value;
            if (++digits == 4) {
                endGroup();
            }
        } else if (value == PADDING) {
            if (digits < 2 && !mayPadAgain) {
                fault = "'=' at offset " + at + " is not at the end of a group";
                return;
            }
            mayPadAgain = digits == 2;
            endGroup();
        }
    }

    private void endGroup() {
        int group = bits << (6 * (4 - digits));
        for (int i = 1; i < digits; i++) {
            decoded[limit++] = (byte) (group >> (24 - 8 * i));
        }
        bits = 0;
        digits = 0;
    }

    private static String describe(byte character) {
        return character > ' ' && character < 0x7f ? "'" + (char) character + "'" : "byte 0x%02x".formatted(character);
    }

    private static String hint(byte character, long at) {
        if (character == '-' || character == '_') {
            return " (is it URL-safe base64, or PEM?)";
        }
        return at < 2 && (character == 0 || character == (byte) 0xff || character == (byte) 0xfe)
                ? " (is it saved as UTF-16?)"
                : "";
    }

    private static int[] values() {
        int[] values = new int[256];
        Arrays.fill(values, INVALID);
        String alphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
        for (int i = 0; i < alphabet.length(); i++) {
            values[alphabet.charAt(i)] = i;
        }
        for (char space : " \t\r\n\f".toCharArray()) {
            values[space] = SPACE;
        }
        values['='] = PADDING;
        return values;
    }
}
