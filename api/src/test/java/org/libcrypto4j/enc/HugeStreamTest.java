package org.libcrypto4j.enc;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.Pipe;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.libcrypto4j.testing.Command;
import org.libcrypto4j.testing.Samples;

/** 5 GiB through a cipher and base64 chain and back, in a JVM with a 64 MiB heap. */
@Tag("slow")
class HugeStreamTest {
    private static final long TOTAL = 5L << 30;
    private static final long WARM_UP = 1L << 30;
    private static final int CHUNK = 64 * 1024;

    /** Each chain moves 65,536 chunks after the warm-up, so a leak of 256 bytes a chunk would be more. */
    private static final long ALLOWED_GROWTH_KIB = 16 * 1024;

    @Test
    @Timeout(value = 20, unit = TimeUnit.MINUTES)
    void passesIntactWithFlatMemory() throws Exception {
        // With the heap resident from the start, any growth is native.
        Process child = Command.java(RoundTrip.class, "-Xms64m", "-Xmx64m", "-XX:+AlwaysPreTouch", "-XX:+UseSerialGC")
                .builder()
                .redirectErrorStream(true)
                .start();
        try {
            assertThat(child.waitFor(15, TimeUnit.MINUTES)).isTrue();
            String report = Samples.text(child.getInputStream().readAllBytes()).strip();
            assertThat(child.exitValue()).as(report).isZero();
            assertThat(report).startsWith(TOTAL + " bytes; growth in KiB: ");
            assertThat(Long.parseLong(report.replaceFirst(".* ", ""))).isLessThan(ALLOWED_GROWTH_KIB);
        } finally {
            child.destroyForcibly();
        }
    }

    static final class RoundTrip {
        private static final EncFormat FORMAT = EncFormat.of("AES-256-CBC").base64();
        private static final char[] PASSPHRASE = "huge".toCharArray();

        public static void main(String[] arguments) throws Exception {
            Pipe pipe = Pipe.open();
            FutureTask<Void> writer = new FutureTask<>(() -> {
                write(Channels.newOutputStream(pipe.sink()));
                return null;
            });
            Thread.ofPlatform().daemon().start(writer);
            read(Channels.newInputStream(pipe.source()));
            writer.get();
        }

        private static void write(OutputStream sink) throws IOException {
            byte[] chunk = Samples.random(CHUNK);
            try (OutputStream out = FORMAT.encrypt(sink, PASSPHRASE)) {
                for (long position = 0; position < TOTAL; position += CHUNK) {
                    out.write(stamped(chunk, position));
                }
            }
        }

        private static void read(InputStream source) throws IOException {
            byte[] expected = Samples.random(CHUNK);
            byte[] actual = new byte[CHUNK];
            long position = 0;
            long warm = 0;
            try (InputStream in = FORMAT.decrypt(source, PASSPHRASE)) {
                for (int count; (count = in.readNBytes(actual, 0, CHUNK)) > 0; position += count) {
                    if (!Arrays.equals(actual, stamped(expected, position))) {
                        throw new AssertionError("Wrong bytes at " + position);
                    }
                    if (position == WARM_UP) {
                        warm = residentKib();
                    }
                }
                System.out.println(position + " bytes; growth in KiB: " + (residentKib() - warm));
            }
        }

        private static byte[] stamped(byte[] chunk, long position) {
            return ByteBuffer.wrap(chunk).putLong(position).array();
        }

        private static long residentKib() throws IOException {
            return Files.readAllLines(Path.of("/proc/self/status")).stream()
                    .filter(line -> line.startsWith("VmRSS:"))
                    .mapToLong(line -> Long.parseLong(line.replaceAll("\\D", "")))
                    .findFirst()
                    .orElseThrow();
        }
    }
}
