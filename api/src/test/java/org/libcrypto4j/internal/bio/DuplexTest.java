package org.libcrypto4j.internal.bio;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.lang.foreign.MemorySegment;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.bio.JavaBio;
import org.libcrypto4j.bio.RetryReason;

/** A reader that writes to a stream cannot read meanwhile, and the peer may be waiting for just that. */
class DuplexTest {
    private final ByteArrayOutputStream sent = new ByteArrayOutputStream();
    private final InputStream endless = new InputStream() {
        @Override
        public int read() {
            return 0;
        }

        @Override
        public int read(byte[] bytes, int offset, int length) {
            return 1;
        }
    };

    @Test
    void aReaderLeavesOutputToTheWriterThatIsAboutToSendIt() throws Exception {
        try (Bio bio = JavaBio.of(endless, sent)) {
            Link link = Link.of(bio);
            try (Turn _ = Turn.take(link, true)) {
                writeToTheBacklog(link);
                readOnAnotherThread(bio);
                assertThat(sent.size()).isZero();

                Driver.deliver(link, "write to", Deadline.NEVER);
                assertThat(sent.size()).isOne();
            }
        }
    }

    @Test
    void aReaderSendsOutputThatItsWriterHasLeft() throws Exception {
        try (Bio bio = JavaBio.of(endless, sent)) {
            Link link = Link.of(bio);
            try (Turn _ = Turn.take(link, true)) {
                writeToTheBacklog(link);
            }
            readOnAnotherThread(bio);

            assertThat(sent.size()).isOne();
        }
    }

    @Test
    void aReaderSendsOutputThatCameAfterTheWriterHadFinished() throws Exception {
        try (Bio bio = JavaBio.of(endless, sent)) {
            Link link = Link.of(bio);
            try (Turn _ = Turn.take(link, true)) {
                writeToTheBacklog(link);
                Driver.deliver(link, "write to", Deadline.NEVER);
                // As TLS does when it answers a message within a read.
                onAnotherThread(new FutureTask<>(() -> writeToTheBacklog(link)));
                readOnAnotherThread(bio);

                assertThat(sent.size()).isEqualTo(2);
            }
        }
    }

    /** TLS cannot write in the middle of a message from its peer. */
    @Test
    void aWriterThatNeedsInputLeavesTheWaitForItToAReader() throws Exception {
        try (Bio bio = JavaBio.of(endless, sent)) {
            Link link = Link.of(bio);
            try (Turn _ = Turn.take(link, false)) {
                onAnotherThread(new FutureTask<>(() -> writeAfterInput(link)));
            }
            assertThat(bio.pending()).isZero();

            writeAfterInput(link);
            assertThat(bio.pending()).isOne();
            readOnAnotherThread(bio);
        }
    }

    private static int writeAfterInput(Link link) throws IOException {
        AtomicInteger tries = new AtomicInteger();
        try (Turn _ = Turn.take(link, true)) {
            return (int) Driver.repeat(link, "write to", Deadline.NEVER, () -> {
                link.setRetry(RetryReason.READ);
                return tries.getAndIncrement();
            });
        }
    }

    private static int writeToTheBacklog(Link link) throws IOException {
        MemorySegment data = MemorySegment.ofArray(new byte[1]);
        return (int) Driver.repeat(link, "write to", Deadline.NEVER, () -> Transfer.attempt(link, Mode.WRITE, data));
    }

    private static void readOnAnotherThread(Bio bio) throws Exception {
        onAnotherThread(new FutureTask<>(() -> bio.read(new byte[1])));
    }

    private static void onAnotherThread(FutureTask<Integer> transfer) throws Exception {
        Thread.ofPlatform().start(transfer);
        assertThat(transfer.get()).isOne();
    }
}
