package org.libcrypto4j.pki;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Reads all of an input into memory, up to a limit: decoders seek, and most BIOs cannot. No other copy is left. */
final class Input {
    static final int DEFAULT_LIMIT = 256 << 20;

    /** What to call input that has no name. */
    static final String UNNAMED = "the input";

    /** Input is held twice over while it is read, and then has to be decoded. */
    private static final long HEAP_SHARE = Runtime.getRuntime().maxMemory() / 3;

    private static final int FIRST_CHUNK = 4096;
    private static final int LARGEST_CHUNK = 256 << 10;

    @FunctionalInterface
    interface Parser<T> {
        T parse(byte[] bytes) throws IOException;
    }

    private Input() {}

    static int checkLimit(int limit) {
        if (limit <= 0) {
            throw new IllegalArgumentException("The limit must be positive, not " + limit);
        }
        return limit;
    }

    static byte[] within(byte[] bytes, int limit) throws PkiFormatException {
        requireWithin(bytes.length, limit, UNNAMED);
        return bytes;
    }

    static <T> T parse(Path file, int limit, Parser<T> parser) throws IOException {
        BasicFileAttributes attributes = Files.readAttributes(file, BasicFileAttributes.class);
        if (attributes.isDirectory()) {
            throw new PkiFormatException(file.toString(), "it is a directory");
        }
        requireRoom(attributes.size(), limit, file.toString());
        try (InputStream in = Files.newInputStream(file)) {
            return parse(in, limit, file.toString(), parser);
        }
    }

    static <T> T parse(InputStream in, int limit, String source, Parser<T> parser) throws IOException {
        byte[] bytes = readAll(in, limit, source);
        try {
            return parser.parse(bytes);
        } finally {
            Arrays.fill(bytes, (byte) 0);
        }
    }

    // In chunks, so that refusing an endless stream takes no more memory than the limit.
    private static byte[] readAll(InputStream in, int limit, String source) throws IOException {
        List<byte[]> chunks = new ArrayList<>();
        try {
            long total = 0;
            for (int size = FIRST_CHUNK; ; size = Math.min(2 * size, LARGEST_CHUNK)) {
                byte[] chunk = new byte[(int) Math.min(size, limit + 1L - total)];
                chunks.add(chunk);
                int count = in.readNBytes(chunk, 0, chunk.length);
                total += count;
                requireRoom(total, limit, source);
                if (count < chunk.length) {
                    ByteBuffer all = ByteBuffer.allocate((int) total);
                    chunks.forEach(part -> all.put(part, 0, Math.min(part.length, all.remaining())));
                    return all.array();
                }
            }
        } finally {
            chunks.forEach(chunk -> Arrays.fill(chunk, (byte) 0));
        }
    }

    private static void requireWithin(long size, int limit, String source) throws PkiFormatException {
        if (size > limit) {
            String amount = limit % (1 << 20) == 0 ? (limit >> 20) + " MiB" : limit + " bytes";
            throw new PkiFormatException(source, "it is larger than the limit of " + amount);
        }
    }

    private static void requireRoom(long size, int limit, String source) throws PkiFormatException {
        requireWithin(size, limit, source);
        if (size > HEAP_SHARE) {
            throw new PkiFormatException(
                    source, "it is larger than the limit of " + (HEAP_SHARE >> 20) + " MiB, a third of the Java heap");
        }
    }
}
