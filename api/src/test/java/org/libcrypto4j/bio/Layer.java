package org.libcrypto4j.bio;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.List;
import java.util.Random;
import org.libcrypto4j.Feature;
import org.libcrypto4j.OpenSsl;

/** One filter of a disturbed chain, and its counterpart on the far side. */
record Layer(String name, FilterKind.Maker near, FilterKind.Maker far) {
    /** Picks a filter for the near side to write through, or to read through. */
    static Layer pick(Random random, boolean writing, boolean blocking, Faults faults) {
        int choice = random.nextInt(FilterKind.values().length + 7);
        if (choice < FilterKind.values().length) {
            FilterKind kind = List.of(FilterKind.values()).get(choice);
            if (!isSupported(kind)) {
                return pick(random, writing, blocking, faults);
            }
            return new Layer(kind.name(), writing ? kind::writer : kind::reader, writing ? kind::reader : kind::writer);
        }
        FilterKind.Maker plain = NullFilterBio::create;
        int special = choice - FilterKind.values().length;
        if (special >= 4) {
            faults.allowWaitingInC();
        }
        FilterKind.Maker unmask = () -> JavaBio.of(new Mask(null));
        return switch (special) {
            case 0 -> new Layer("listened", () -> listen(NullFilterBio.create(), faults), plain);
            case 1 -> new Layer("stream cipher", FilterKind.STREAM_CIPHER::writer, FilterKind.STREAM_CIPHER::writer);
            case 2 -> new Layer("raw prefix", () -> PrefixBio.raw(""), plain);
            case 3 ->
                writing
                        ? new Layer("raw base64", Base64Bio::raw, Base64Bio::create)
                        : new Layer("large buffer", () -> BufferBio.create(300_000, 4096), plain);
            default ->
                blocking && special > 4
                        ? new Layer("naive filter", () -> JavaBio.of(new Naive()), unmask)
                        : new Layer("careful filter", () -> JavaBio.of(new Mask(faults)), unmask);
        };
    }

    private static boolean isSupported(FilterKind kind) {
        return switch (kind) {
            case ZLIB -> OpenSsl.supports(Feature.ZLIB);
            case ZSTD -> OpenSsl.supports(Feature.ZSTD);
            case BROTLI -> OpenSsl.supports(Feature.BROTLI);
            default -> true;
        };
    }

    static Bio listen(Bio member, Faults faults) {
        member.setListener(event -> {
            if (event.operation() != BioEvent.Operation.CTRL && event.operation() != BioEvent.Operation.FREE) {
                faults.maybeThrow();
            }
        });
        return member;
    }

    /** Masks each byte by its position, so that one lost or doubled spoils all that follow. */
    private static void mask(MemorySegment bytes, long count, long position) {
        for (long i = 0; i < count; i++) {
            bytes.set(JAVA_BYTE, i, (byte) (bytes.get(JAVA_BYTE, i) ^ ((position + i) % 251)));
        }
    }

    /** Heeds every count, and may throw before or after it has used the next BIO. */
    private static final class Mask extends BioFilter {
        private final Faults faults;
        private long read;
        private long written;

        Mask(Faults faults) {
            this.faults = faults;
        }

        @Override
        public int read(MemorySegment destination) throws IOException {
            disturb();
            int count = next().read(destination);
            mask(destination, count, read);
            read += Math.max(count, 0);
            disturb();
            return count;
        }

        @Override
        public int write(MemorySegment source) throws IOException {
            disturb();
            MemorySegment copy = MemorySegment.ofArray(source.toArray(JAVA_BYTE));
            mask(copy, copy.byteSize(), written);
            int count = next().write(copy);
            written += count;
            disturb();
            return count;
        }

        private void disturb() throws IOException {
            if (faults != null) {
                faults.maybeThrow();
            }
        }
    }

    /** Counts on a blocking BIO beneath: it ignores what a write answers, and would take 0 for an end. */
    private static final class Naive extends BioFilter {
        private long read;
        private long written;

        @Override
        public int read(MemorySegment destination) throws IOException {
            int count = next().read(destination);
            if (count <= 0) {
                return -1;
            }
            mask(destination, count, read);
            read += count;
            return count;
        }

        @Override
        public int write(MemorySegment source) throws IOException {
            MemorySegment copy = MemorySegment.ofArray(source.toArray(JAVA_BYTE));
            mask(copy, copy.byteSize(), written);
            written += copy.byteSize();
            next().write(copy);
            return (int) copy.byteSize();
        }
    }
}
