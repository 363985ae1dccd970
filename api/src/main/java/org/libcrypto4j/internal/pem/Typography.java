package org.libcrypto4j.internal.pem;

import org.jspecify.annotations.Nullable;

/** Puts back the ASCII that word processors and web pages replace, in text that is UTF-8 or Windows-1252. */
final class Typography {
    private static final int EN_DASH = 0x2013;
    private static final int EM_DASH = 0x2014;
    private static final byte WINDOWS_EN_DASH = (byte) 0x96;
    private static final byte WINDOWS_EM_DASH = (byte) 0x97;
    private static final int UNKNOWN = 0xfffd;

    /** A long dash stands for any number of hyphens, and a marker needs three. */
    private static final String LONG_DASH = "---";

    private final byte[] text;

    private Typography(byte[] text) {
        this.text = text;
    }

    /** Gives {@code text} itself if it is ASCII, and otherwise a new array. */
    static byte[] toPlain(byte[] text) {
        int growth = 0;
        boolean isAscii = true;
        for (byte b : text) {
            isAscii &= b >= 0;
            growth += b == WINDOWS_EN_DASH || b == WINDOWS_EM_DASH ? 1 : 0;
        }
        return isAscii ? text : new Typography(text).run(Math.toIntExact(text.length + 2L * growth));
    }

    private byte[] run(int capacity) {
        byte[] out = new byte[capacity];
        int length = 0;
        for (int position = 0; position < text.length; ) {
            int size = sizeAt(position);
            String plain = text[position] >= 0 ? null : plain(position, size);
            if (plain == null) {
                System.arraycopy(text, position, out, length, size);
                length += size;
            } else {
                for (int i = 0; i < plain.length(); i++) {
                    out[length++] = (byte) plain.charAt(i);
                }
            }
            position += size;
        }
        return Bytes.shrink(out, length);
    }

    private @Nullable String plain(int position, int size) {
        int character = characterAt(position, size);
        return switch (character) {
            case 0x85, 0x2028, 0x2029 -> "\n"; // next line, line and paragraph separators
            case 0x2010, 0x2011, 0x2212 -> "-"; // hyphens and minus
            case 0x2012, EN_DASH, EM_DASH, 0x2015 -> isProse(position, size) ? null : LONG_DASH;
            default ->
                switch (Character.getType(character)) {
                    case Character.SPACE_SEPARATOR -> " ";
                    case Character.FORMAT -> ""; // byte-order mark, soft hyphen, marks of direction
                    default -> null;
                };
        };
    }

    /** A marker's dash has a capital letter or another dash beside it. */
    private boolean isProse(int position, int size) {
        return !mayBeInMarker(position - 1) && !mayBeInMarker(position + size);
    }

    private boolean mayBeInMarker(int position) {
        byte b = position < 0 || position >= text.length ? (byte) ' ' : text[position];
        return b < 0 || b == '-' || Character.isUpperCase(b) || Character.isDigit(b);
    }

    /** The length of the UTF-8 sequence here, or 1 if there is none. */
    private int sizeAt(int position) {
        int size = Integer.numberOfLeadingZeros(~(text[position] << 24));
        if (size < 2 || size > 4 || size > text.length - position) {
            return 1;
        }
        for (int i = 1; i < size; i++) {
            if ((text[position + i] & 0xc0) != 0x80) {
                return 1;
            }
        }
        return size;
    }

    private int characterAt(int position, int size) {
        if (size == 1) {
            int b = text[position] & 0xff;
            return switch (text[position]) {
                case WINDOWS_EN_DASH -> EN_DASH;
                case WINDOWS_EM_DASH -> EM_DASH;
                default -> b >= 0xa0 ? b : UNKNOWN;
            };
        }
        int character = text[position] & (0x7f >> size);
        for (int i = 1; i < size; i++) {
            character = (character << 6) | (text[position + i] & 0x3f);
        }
        return character;
    }
}
