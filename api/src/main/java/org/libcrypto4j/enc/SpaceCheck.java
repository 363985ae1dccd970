package org.libcrypto4j.enc;

import java.io.IOException;
import java.io.InputStream;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.List;
import org.libcrypto4j.OpenSslException;

/**
 * Passes base64 on, unless a space in it may be a lost digit. A URL turns each {@code +} into a space, a decoder skips
 * that, and most modes then give wrong bytes with no error. Spaces that indent, or stand for line ends, leave pieces of
 * one width and whole groups of four, so text that has a space must have those.
 */
final class SpaceCheck extends InputStream {
    private static final VarHandle WORDS = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.nativeOrder());
    private static final long EACH_BYTE = 0x0101010101010101L;
    private static final long HIGH_BITS = EACH_BYTE << 7;

    private final InputStream source;

    /** Of the start of the buffer that is being checked. */
    private long offset;

    private long firstSpace = -1;
    private long characters;
    private long piece;
    private long width;
    private boolean lastPieceWasShort;
    private boolean irregular;
    private byte latest;

    SpaceCheck(InputStream source) {
        this.source = source;
    }

    @Override
    public int read() throws IOException {
        byte[] one = new byte[1];
        return read(one, 0, 1) < 0 ? -1 : Byte.toUnsignedInt(one[0]);
    }

    @Override
    public int read(byte[] destination, int from, int length) throws IOException {
        int count = source.read(destination, from, length);
        if (count < 0) {
            endPiece();
            irregular |= characters % 4 != 0;
        } else {
            scan(destination, from, from + count);
            offset += count;
        }
        if (irregular && firstSpace >= 0) {
            throw new OpenSslException(
                    "Cannot decode base64: its spaces, the first at offset " + firstSpace
                            + ", do not all stand for line ends or indents (did a URL turn each + into a space?)",
                    List.of());
        }
        return count;
    }

    @Override
    public int available() throws IOException {
        return source.available();
    }

    @Override
    public void close() throws IOException {
        source.close();
    }

    private void scan(byte[] text, int from, int to) {
        for (int position = from; position < to; position++) {
            int end = skipCharacters(text, position, to);
            if (end > position) {
                piece += end - position;
                latest = text[end - 1];
                irregular |= lastPieceWasShort || (width > 0 && piece > width);
                position = end;
            }
            if (position < to) {
                if (text[position] == ' ' && firstSpace < 0) {
                    firstSpace = offset + position - from;
                }
                endPiece();
            }
        }
    }

    /** Up to white space or a byte-order mark, eight bytes at a time where it can. */
    private static int skipCharacters(byte[] text, int from, int to) {
        int position = from;
        while (to - position >= Long.BYTES) {
            long word = (long) WORDS.get(text, position);
            if ((((word - '!' * EACH_BYTE) | word) & HIGH_BITS) != 0) {
                break;
            }
            position += Long.BYTES;
        }
        while (position < to && text[position] > ' ') {
            position++;
        }
        return position;
    }

    private void endPiece() {
        if (piece == 0) {
            return;
        }
        characters += piece;
        width = Math.max(width, piece);
        // After padding, another encoding may begin.
        lastPieceWasShort = piece < width && latest != '=';
        piece = 0;
    }
}
