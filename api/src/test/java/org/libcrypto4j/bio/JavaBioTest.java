package org.libcrypto4j.bio;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.libcrypto4j.testing.Samples.text;
import static org.libcrypto4j.testing.Samples.utf8;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.lang.foreign.MemorySegment;
import java.lang.reflect.Proxy;
import java.nio.channels.FileChannel;
import java.nio.channels.Pipe;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.bindings.bio_h;
import org.libcrypto4j.testing.Background;

class JavaBioTest {
    private interface Write {
        int to(MemorySegment data) throws IOException;
    }

    private static JavaBio sink(Write write) {
        return JavaBio.of(new BioHandler() {
            @Override
            public int write(MemorySegment data) throws IOException {
                return write.to(data);
            }
        });
    }

    private static void trigger(String callback, Bio bio) throws IOException {
        switch (callback) {
            case "read" -> bio.read(new byte[1]);
            case "write" -> bio.write(new byte[1]);
            case "gets" -> bio.gets(new byte[9]);
            case "puts" -> bio.puts("a");
            case "flush" -> bio.flush();
            case "eof" -> bio.eof();
            case "pending" -> bio.pending();
            case "writePending" -> bio.writePending();
            case "reset" -> bio.reset();
            case "seek" -> bio.seek(1);
            case "tell" -> bio.tell();
            case "ctrl" -> bio.ctrl(1000, 0, MemorySegment.NULL);
            case "setInfoListener" -> bio.setInfoListener((_, _) -> {});
            default -> bio.close();
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "read",
                "write",
                "gets",
                "puts",
                "flush",
                "eof",
                "pending",
                "writePending",
                "reset",
                "seek",
                "tell",
                "ctrl",
                "setInfoListener",
                "close"
            })
    void whatAnyCallbackThrowsComesBackAsTheSameObject(String callback) throws IOException {
        for (Throwable thrown : List.of(new IOException(), new IllegalStateException(), new OutOfMemoryError())) {
            Object handler = Proxy.newProxyInstance(
                    getClass().getClassLoader(), new Class<?>[] {BioHandler.class}, (_, method, _) -> {
                        if (method.getName().equals(callback)) {
                            throw thrown;
                        }
                        return null;
                    });
            try (Bio bio = JavaBio.of((BioHandler) handler)) {
                assertThatThrownBy(() -> trigger(callback, bio)).isSameAs(thrown);
            }
        }
    }

    @Test
    void closeDoesNotThrowAgainWhatAConnectionsStreamThrew() {
        IOException failure = new IOException("unplugged");
        OutputStream failing = new OutputStream() {
            @Override
            public void write(int value) throws IOException {
                throw failure;
            }

            @Override
            public void flush() throws IOException {
                throw failure;
            }
        };
        assertThatThrownBy(() -> {
                    try (Bio bio = JavaBio.of(InputStream.nullInputStream(), failing)) {
                        bio.puts("a");
                    }
                })
                .isSameAs(failure);
    }

    @Test
    void oneExceptionObjectSurvivesFiltersAndTheClose() {
        IOException thrown = new IOException();
        assertThatThrownBy(() -> {
                    try (Bio chain = Bio.chain(BufferBio.create(), Base64Bio.create(), sink(_ -> {
                        throw thrown;
                    }))) {
                        chain.puts("a");
                        chain.outputStream().write(new byte[10_000]);
                    }
                })
                .isSameAs(thrown);
    }

    @Test
    void bytesReadBeforeAFailureAreNotLost() throws IOException {
        IOException thrown = new IOException();
        BioHandler failing = new BioHandler() {
            private int left = 3;

            @Override
            public int read(MemorySegment destination) throws IOException {
                if (left-- == 0) {
                    throw thrown;
                }
                return 1;
            }
        };
        try (Bio chain = BufferBio.create().push(JavaBio.of(failing))) {
            assertThat(chain.read(new byte[10])).isEqualTo(3);
            assertThatThrownBy(() -> chain.read(new byte[10])).isSameAs(thrown);
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {-1, 2, Integer.MAX_VALUE})
    void anImpossibleCountIsAnError(int count) throws IOException {
        try (Bio bio = sink(_ -> count)) {
            assertThatIllegalStateException()
                    .isThrownBy(() -> bio.puts("a"))
                    .withMessageContaining("answered " + count);
        }
    }

    @Test
    void aSegmentIsReadOnlyAndDiesWithItsCall() throws IOException {
        AtomicReference<MemorySegment> kept = new AtomicReference<>();
        try (Bio bio = sink(data -> {
            kept.set(data);
            return 1;
        })) {
            assertThat(bio.write(new byte[5])).isEqualTo(1);
            assertThat(kept.get().isReadOnly()).isTrue();
            assertThatIllegalStateException().isThrownBy(() -> kept.get().get(JAVA_BYTE, 0));
        }
    }

    @Test
    void wouldBlockSetsTheRetryFlagsAndAClosingFlushCannotHideIt() throws IOException {
        Bio chain = BufferBio.create().push(sink(_ -> 0));
        chain.puts("a");
        assertThat(chain.flush()).isFalse();
        assertThat(chain.retryReason()).isEqualTo(RetryReason.WRITE);
        assertThatThrownBy(chain::close).isInstanceOf(WouldBlockException.class);
    }

    @Test
    void theDefaultsFlushAndAnswerUnknownCommandsWithZero() throws IOException {
        try (Bio chain =
                Bio.chain(JavaBio.of(new BioFilter() {}), Base64Bio.raw(), sink(data -> (int) data.byteSize()))) {
            chain.puts("a");
            assertThat(chain.flush()).isTrue();
            assertThat(chain.ctrl(1000, 0, MemorySegment.NULL)).isZero();
            assertThat(chain.ctrl(bio_h.BIO_CTRL_GET_KTLS_SEND(), 0, MemorySegment.NULL))
                    .isZero();
            assertThatThrownBy(() -> chain.read(new byte[1])).isInstanceOf(UnsupportedOperationException.class);
        }
    }

    @Test
    void aFilterPassesUnknownCommandsOnAndServesOneBio() throws IOException {
        BioFilter filter = new BioFilter() {};
        BioHandler doubler = new BioHandler() {
            @Override
            public long ctrl(int command, long argument, MemorySegment pointer) {
                return 2 * argument;
            }
        };
        try (Bio chain = JavaBio.of(filter).push(JavaBio.of(doubler))) {
            assertThat(chain.ctrl(1000, 5_000_000_000L, MemorySegment.NULL)).isEqualTo(10_000_000_000L);
            assertThatIllegalArgumentException().isThrownBy(() -> JavaBio.of(filter));
            assertThatIllegalStateException().isThrownBy(filter::next);
        }
    }

    @Test
    void reEntryIsRefusedAndACloseFromACallbackWaitsForItsEnd() throws IOException {
        AtomicReference<Bio> self = new AtomicReference<>();
        self.set(sink(_ -> {
            assertThatIllegalStateException().isThrownBy(() -> self.get().puts("again"));
            self.get().close();
            return 1;
        }));
        assertThat(self.get().puts("a")).isEqualTo(1);
        assertThatIllegalStateException().isThrownBy(() -> self.get().puts("b")).withMessageContaining("closed");
    }

    @Test
    void aStreamIsNotReadPastALineAndObeysTheCloseFlag() throws Exception {
        List<String> closed = new ArrayList<>();
        for (boolean close : new boolean[] {false, true}) {
            InputStream in = new ByteArrayInputStream(utf8("one\ntwo")) {
                @Override
                public void close() {
                    closed.add("closed " + close);
                }
            };
            try (Bio source = JavaBio.of(in)) {
                source.setCloseFlag(close);
                assertThat(Background.runVirtually(() -> source.gets(new byte[99]))
                                .result())
                        .isEqualTo(4);
                assertThat(in.available()).isEqualTo(3);
                assertThat(source.eof()).isFalse();
                assertThat(text(source.inputStream().readAllBytes())).isEqualTo("two");
                assertThat(source.eof()).isTrue();
            }
        }
        assertThat(closed).containsExactly("closed true");
    }

    @Test
    void aVirtualThreadWritesToAStreamOutsideC() throws Exception {
        ByteArrayOutputStream out = new ByteArrayOutputStream() {
            @Override
            public synchronized void write(byte[] bytes, int offset, int length) {
                assertThat(Thread.currentThread().getStackTrace())
                        .noneMatch(frame -> frame.getMethodName().equals("BIO_write"));
                super.write(bytes, offset, length);
            }
        };
        try (Bio sink = JavaBio.of(out)) {
            assertThat(Background.runVirtually(() -> sink.write(new byte[200_000]))
                            .result())
                    .isEqualTo(200_000);
            assertThat(out.size()).isEqualTo(200_000);
        }
    }

    @Test
    void channelsSeekOrWouldBlock(@TempDir Path directory) throws IOException {
        FileChannel file = FileChannel.open(
                directory.resolve("file"),
                StandardOpenOption.CREATE,
                StandardOpenOption.READ,
                StandardOpenOption.WRITE);
        try (Bio bio = JavaBio.of(file)) {
            bio.puts("abc");
            bio.seek(1);
            assertThat(text(bio.inputStream().readAllBytes())).isEqualTo("bc");
        }
        assertThat(file.isOpen()).isFalse();

        Pipe pipe = Pipe.open();
        try (Bio source = JavaBio.of(pipe.source().configureBlocking(false))) {
            assertThat(source.read(new byte[1])).isZero();
            pipe.sink().close();
            assertThat(source.read(new byte[1])).isEqualTo(-1);
        }
    }

    @Test
    void aListenerHearsTheFlushOfACloseThatTheSinkIgnores() throws IOException {
        BioHandler discard = new BioHandler() {
            @Override
            public int write(MemorySegment source) {
                return (int) source.byteSize();
            }
        };
        for (Bio sink : List.of(JavaBio.of(discard), MemoryBio.create())) {
            List<BioEvent> events = new ArrayList<>();
            try (sink) {
                sink.write(new byte[1]);
                sink.setListener(events::add);
            }

            assertThat(events)
                    .anyMatch(event ->
                            event.operation() == BioEvent.Operation.CTRL && event.command() == bio_h.BIO_CTRL_FLUSH());
        }
    }
}
