package org.libcrypto4j.bio;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.libcrypto4j.testing.Samples.utf8;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.libcrypto4j.testing.Samples;

class PairBioTest {
    private final PairBio near = PairBio.create(8, 100);
    private final PairBio far = near.peer();

    @AfterEach
    void close() throws IOException {
        near.close();
        far.close();
    }

    @Test
    void aFullPipeWouldBlockUntilThePeerReads() throws IOException {
        assertThat(far.peer()).isSameAs(near);
        assertThat(List.of(near.writeBufferSize(), far.writeBufferSize())).containsExactly(8, 100);
        assertThat(near.puts("0123456789")).isEqualTo(8);
        assertThat(near.puts("89")).isZero();
        assertThat(near.retryReason()).isEqualTo(RetryReason.WRITE);
        assertThat(List.of(near.writePending(), far.pending(), near.pending())).containsExactly(8L, 8L, 0L);

        assertThat(far.inputStream().readNBytes(3)).isEqualTo(utf8("012"));
        assertThat(near.writeGuarantee()).isEqualTo(3);
    }

    @Test
    void anEmptyPipeWouldBlockAndTellsThePeerWhatWasWanted() throws IOException {
        assertThat(far.read(new byte[5])).isZero();
        assertThat(far.retryReason()).isEqualTo(RetryReason.READ);
        assertThat(near.readRequest()).isEqualTo(5);

        near.resetReadRequest();
        assertThat(near.readRequest()).isZero();
    }

    @Test
    void shuttingDownEndsOneDirection() throws IOException {
        near.puts("bye");
        near.shutdownOutput();

        assertThat(far.inputStream().readAllBytes()).isEqualTo(utf8("bye"));
        assertThatIOException().isThrownBy(() -> near.puts("more")).withMessageContaining("broken pipe");
        assertThat(far.puts("ok")).isEqualTo(near.read(new byte[9])).isEqualTo(2);
    }

    @Test
    void closingOneEndKeepsWhatItWroteAndFailsWritesToIt() throws IOException {
        near.puts("last");
        near.close();

        assertThatIOException().isThrownBy(() -> far.puts("lost")).withMessageContaining("other end is closed");
        assertThat(far.inputStream().readAllBytes()).isEqualTo(utf8("last"));
    }

    @Test
    void resetDiscardsWhatThisEndWrote() throws IOException {
        near.puts("gone");
        far.puts("kept");
        near.reset();

        assertThat(List.of(far.pending(), near.pending())).containsExactly(0L, 4L);
    }

    @Test
    @SuppressWarnings("ThreadPriorityCheck") // A pair never waits, and yielding only makes the polling quicker.
    void theEndsMayBeUsedByTwoThreads() throws Exception {
        byte[] data = Samples.random(50_000);
        ByteArrayOutputStream received = new ByteArrayOutputStream();
        try (ExecutorService thread = Executors.newSingleThreadExecutor()) {
            Future<?> writing = thread.submit(() -> {
                try (far) {
                    for (ByteBuffer source = ByteBuffer.wrap(data); source.hasRemaining(); Thread.yield()) {
                        far.write(source);
                    }
                }
                return null;
            });
            byte[] buffer = new byte[77];
            for (int count; (count = near.read(buffer)) >= 0; Thread.yield()) {
                received.write(buffer, 0, count);
            }
            writing.get();
        }

        assertThat(received.toByteArray()).isEqualTo(data);
    }

    @Test
    void sizesMustBePositive() {
        assertThatIllegalArgumentException().isThrownBy(() -> PairBio.create(0, 1));
        assertThatIllegalArgumentException().isThrownBy(() -> PairBio.create(1, -1));
    }
}
