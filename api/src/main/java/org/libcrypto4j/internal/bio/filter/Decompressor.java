package org.libcrypto4j.internal.bio.filter;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.OpenSslError;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.bio.MemoryBio;
import org.libcrypto4j.internal.ErrorQueue;
import org.libcrypto4j.internal.bio.Link;
import org.libcrypto4j.internal.bio.handler.CheckedKinds;

/** Feeds one of OpenSSL's decompressors, which take input that is cut short or runs on for a clean end. */
final class Decompressor {
    private final Compression compression;
    private final Bio decoder;
    private final MemoryBio input;
    private final byte[] block = new byte[16 * 1024];

    /** The part of {@link #block} that the decoder has not been given. */
    private int start;

    private int end;
    /** Whether the decoder waits for input. zstd fails if it is asked 16 times meanwhile. */
    private boolean starved;

    private boolean sawInput;
    private boolean mayHoldInput;
    private boolean ended;
    private @Nullable OpenSslException failure;

    Decompressor(Compression compression) {
        this.compression = compression;
        decoder = new NativeFilter(compression.nativeMethod());
        input = CheckedKinds.orDiscard(Link.of(decoder), MemoryBio::create);
        decoder.push(input);
    }

    int read(Bio source, MemorySegment destination) throws IOException {
        if (failure != null) {
            throw failure;
        }
        while (!ended) {
            int count = starved ? 0 : decode(destination);
            starved = count == 0;
            if (count > 0) {
                mayHoldInput = start < end || count == destination.byteSize();
                return count;
            }
            boolean leftOver = count < 0 && decoder.pending() > 0;
            if (!leftOver && start == end && !refill(source)) {
                return ended ? -1 : 0;
            }
            if (count < 0) {
                throw fail("more data follows its end", List.of());
            }
            // The last byte goes alone, or the decoder could finish and keep quiet about bytes that follow.
            start += input.write(block, start, Math.max(1, end - start - 1));
            starved = false;
        }
        return -1;
    }

    boolean hasEnded() {
        return ended;
    }

    /** Whether a read may give bytes although the source has no more. */
    boolean mayHoldInput() {
        return mayHoldInput;
    }

    void discard() {
        Arrays.fill(block, (byte) 0);
        Link.of(decoder).discard();
    }

    private int decode(MemorySegment destination) throws IOException {
        try {
            return decoder.read(destination);
        } catch (OpenSslException e) {
            throw fail("it is damaged, or in another format: " + ErrorQueue.reasons(e.errors()), e.errors());
        }
    }

    private boolean refill(Bio source) throws IOException {
        mayHoldInput = false;
        int count = source.read(block);
        if (count > 0) {
            start = 0;
            end = count;
            sawInput = true;
        } else if (count < 0) {
            // No input at all is what OpenSSL makes of no data.
            if (sawInput && !isComplete()) {
                throw fail("it is cut short, or its end is damaged", List.of());
            }
            ended = true;
        }
        return count > 0;
    }

    private boolean isComplete() throws IOException {
        try {
            return compression.isComplete(decoder, input);
        } catch (OpenSslException notAtTheEnd) {
            return false;
        }
    }

    private OpenSslException fail(String reason, List<OpenSslError> errors) {
        failure = new OpenSslException("Cannot decompress the " + compression + " data: " + reason, errors);
        return failure;
    }
}
