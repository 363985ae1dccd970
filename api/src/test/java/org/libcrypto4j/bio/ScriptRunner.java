package org.libcrypto4j.bio;

import java.io.IOException;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.testing.Samples;

/** Runs the oracle's steps through the API, and words each result as {@link Oracle} words C's. */
final class ScriptRunner implements AutoCloseable {
    static final String DONE = "done";
    static final String END = "end";
    static final String FAILED = "failed";

    private static final byte[] ZEROS = new byte[16];

    private final boolean rawFilters;
    private PacedEnd paced;
    private Bio head;
    private Bio end;

    /** With {@code rawFilters} it uses OpenSSL's filters untouched, where the default is a checked one. */
    ScriptRunner(boolean rawFilters) {
        this.rawFilters = rawFilters;
    }

    static String bytes(byte[] bytes) {
        return HexFormat.of().formatHex(bytes);
    }

    static String blocked(Object reason) {
        return "would block on " + reason;
    }

    Bio head() {
        return head;
    }

    String run(Step step) throws IOException {
        try {
            return switch (step.operation()) {
                case "paced", "memory", "readonly", "null" -> start(step);
                case "pace" -> pace(step.bytes());
                case "write" -> written(head.write(step.bytes()));
                case "puts" -> written(head.puts(Samples.text(step.bytes())));
                case "read", "gets" -> read(step);
                case "flush" -> head.flush() ? DONE : blocked(head.retryReason());
                case "reset" -> reset();
                case "pending" -> String.valueOf(head.pending());
                case "wpending" -> String.valueOf(head.writePending());
                case "eof" -> head.eof() ? "1" : "0";
                case "pop" -> pop(step.number());
                case "output" -> bytes(end instanceof MemoryBio memory ? memory.toByteArray() : paced.output());
                case "digests" -> digests();
                default -> push(step);
            };
        } catch (OpenSslException e) {
            return FAILED;
        }
    }

    @Override
    public void close() {
        head.link.discard();
    }

    private String start(Step step) throws IOException {
        paced = new PacedEnd(step.bytes());
        end = switch (step.operation()) {
            case "paced" -> JavaBio.of(paced);
            case "memory" -> MemoryBio.create();
            case "readonly" -> MemoryBio.of(step.bytes());
            default -> NullBio.create();
        };
        if (step.is("memory")) {
            end.write(step.bytes());
        }
        head = end;
        return DONE;
    }

    private String push(Step step) throws IOException {
        Bio filter = switch (step.operation()) {
            case "base64" -> rawFilters ? Base64Bio.raw() : Base64Bio.create();
            case "base64-line" -> rawFilters ? Base64Bio.rawSingleLine() : Base64Bio.singleLine();
            case "cbc", "ctr" ->
                step.number() == 1
                        ? CipherBio.encrypt("AES-128-" + step.operation(), ZEROS, ZEROS)
                        : CipherBio.decrypt("AES-128-" + step.operation(), ZEROS, ZEROS);
            case "digest" -> DigestBio.of("SHA256");
            case "buffer" -> BufferBio.create(step.number(), step.number());
            case "prefix" -> prefix(Samples.text(step.bytes()), step.number());
            case "linebuffer" -> LineBufferBio.create();
            case "readbuffer" -> ReadBufferBio.create();
            case "nullfilter" -> NullFilterBio.create();
            default -> throw new AssertionError(step);
        };
        head = filter.push(head);
        return DONE;
    }

    private Bio prefix(String text, int indent) {
        PrefixBio prefix = rawFilters ? PrefixBio.raw(text) : PrefixBio.of(text);
        prefix.setIndent(indent);
        return prefix;
    }

    private String pace(byte[] limits) {
        paced.pace(limits);
        return DONE;
    }

    private String written(int count) {
        return head.retryReason() == RetryReason.NONE ? String.valueOf(count) : blocked(head.retryReason());
    }

    private String read(Step step) throws IOException {
        byte[] buffer = new byte[step.number()];
        int count = step.is("gets") ? head.gets(buffer) : head.read(buffer);
        if (count < 0) {
            return END;
        }
        return count == 0 && buffer.length > 0 ? blocked(head.retryReason()) : bytes(Arrays.copyOf(buffer, count));
    }

    private String reset() throws IOException {
        head.reset();
        return DONE;
    }

    private String pop(int index) {
        List<Bio> members = members();
        if (index >= members.size() - 1) {
            return "0";
        }
        Bio below = members.get(index).pop().orElseThrow();
        members.get(index).link.discard();
        head = index == 0 ? below : head;
        return "1";
    }

    private String digests() throws IOException {
        StringBuilder sums = new StringBuilder();
        for (Bio member : members()) {
            sums.append(member instanceof DigestBio digest ? bytes(digest.digest()) : "");
        }
        return sums.toString();
    }

    private List<Bio> members() {
        return Stream.iterate(head, Objects::nonNull, member -> member.next().orElse(null))
                .toList();
    }
}
