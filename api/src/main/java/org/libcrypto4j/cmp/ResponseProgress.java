package org.libcrypto4j.cmp;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import java.lang.foreign.MemorySegment;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** How far an HTTP response has come, from a look at its bytes as they pass. */
final class ResponseProgress {
    static final Pattern STATUS_LINE = Pattern.compile("HTTP/1\\.\\d +(\\d{3})\\s");

    private static final Pattern CONTENT_LENGTH = Pattern.compile("(?im)^Content-Length:[ \\t]*(\\d{1,18})[ \\t]*$");
    private static final Pattern CHUNKED = Pattern.compile("(?im)^Transfer-Encoding:.*chunked");
    private static final Set<Integer> WITHOUT_BODY = Set.of(204, 304);

    /** OpenSSL refuses a longer one. */
    private static final int LONGEST_HEADER = 1 << 20;

    private final StringBuilder header = new StringBuilder();
    private boolean inBody;
    private boolean chunked;
    private long received;

    /** -1 if it is not known. */
    private long length = -1;

    void accept(MemorySegment bytes) {
        long offset = 0;
        for (; !inBody && offset < bytes.byteSize() && header.length() < LONGEST_HEADER; offset++) {
            char next = (char) Byte.toUnsignedInt(bytes.get(JAVA_BYTE, offset));
            if (next == '\n' && !header.isEmpty() && header.charAt(header.length() - 1) == '\n') {
                endHeader();
            } else if (next != '\r') {
                header.append(next);
            }
        }
        received += bytes.byteSize() - offset;
    }

    boolean hasBegun() {
        return !header.isEmpty();
    }

    /** Whether no more is worth waiting for. OpenSSL knows no chunks, and takes an empty one for the start of DER. */
    boolean isComplete() {
        return chunked || (length >= 0 && received >= length);
    }

    boolean isChunked() {
        return chunked;
    }

    boolean isEmpty() {
        return length == 0;
    }

    /** Taken to be 200 until there is a status line. */
    int status() {
        Matcher line = STATUS_LINE.matcher(header);
        return line.lookingAt() ? Integer.parseInt(line.group(1)) : CmpHttpException.OK;
    }

    private void endHeader() {
        inBody = true;
        chunked = CHUNKED.matcher(header).find();
        Matcher stated = CONTENT_LENGTH.matcher(header);
        if (WITHOUT_BODY.contains(status())) {
            length = 0;
        } else if (stated.find()) {
            length = Long.parseLong(stated.group(1));
        }
    }
}
