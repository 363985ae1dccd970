package org.libcrypto4j.bio;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.libcrypto4j.bindings.bio_h.*;
import static org.libcrypto4j.testing.Samples.text;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemoryLayout;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.SymbolLookup;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.logging.Logger;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.libcrypto4j.bindings.Libraries;
import org.libcrypto4j.bindings.pki_h;
import org.libcrypto4j.pki.Key;

/** Java BIOs under callers that know nothing of this library. */
class NativeCallerTest {
    private static final MemorySegment NULL = MemorySegment.NULL;

    @AutoClose
    private final Arena arena = Arena.ofShared();

    private final ByteArrayOutputStream written = new ByteArrayOutputStream();
    private final List<Thread> closedOn = new ArrayList<>();

    /** Takes one byte a call. */
    private final class Dribble implements BioHandler {
        @Override
        public int write(MemorySegment data) {
            written.write(data.get(JAVA_BYTE, 0));
            return 1;
        }

        @Override
        public void close() {
            closedOn.add(Thread.currentThread());
        }
    }

    private static Object call(SymbolLookup library, String name, MemoryLayout result, Object... pointers)
            throws Throwable {
        MemoryLayout[] layouts = Collections.nCopies(pointers.length, ADDRESS).toArray(MemoryLayout[]::new);
        return Linker.nativeLinker()
                .downcallHandle(library.findOrThrow(name), FunctionDescriptor.of(result, layouts))
                .invokeWithArguments(pointers);
    }

    @Test
    void pemWritesToAHandlerWithOnlyWriteAndReadsFromOneWithOnlyRead() throws Throwable {
        try (Key key = Key.generate("ED25519");
                Key expected = key.publicKey();
                Bio sink = JavaBio.of(new Dribble())) {
            assertThat(call(Libraries.crypto(), "PEM_write_bio_PUBKEY", JAVA_INT, sink.segment(), key.segment()))
                    .isEqualTo(1);
            assertThat(written.toByteArray()).isEqualTo(expected.toPem());

            ByteArrayInputStream in = new ByteArrayInputStream(written.toByteArray());
            try (Bio source = JavaBio.of(new BioHandler() {
                @Override
                public int read(MemorySegment destination) {
                    int next = in.read();
                    destination.set(JAVA_BYTE, 0, (byte) next);
                    return next < 0 ? -1 : 1;
                }
            })) {
                Object read =
                        call(Libraries.crypto(), "PEM_read_bio_PUBKEY", ADDRESS, source.segment(), NULL, NULL, NULL);
                assertThat(pki_h.EVP_PKEY_eq((MemorySegment) read, key.segment()))
                        .isEqualTo(1);
                pki_h.EVP_PKEY_free((MemorySegment) read);
            }
        }
    }

    @Test
    void nativeCodeMakesLinksAndFreesBiosOfAClosedMethod() {
        MemorySegment chain;
        try (BioMethod sinks = BioMethod.sourceSink("dribble", Dribble::new);
                BioMethod filters = BioMethod.filter("pass", () -> new BioFilter() {})) {
            chain = BIO_push(BIO_new(filters.segment()), BIO_new(sinks.segment()));
            assertThat(BIO_method_name(BIO_find_type(chain, sinks.type())).getString(0))
                    .isEqualTo("dribble");
        }
        assertThat(BIO_puts(chain, arena.allocateFrom("hello"))).isEqualTo(5);
        BIO_free_all(chain);

        assertThat(text(written.toByteArray())).isEqualTo("hello");
        assertThat(closedOn).hasSize(1);
    }

    @Test
    void anyNumberOfMethodsWorks() throws IOException {
        for (int i = 0; i < 300; i++) {
            try (BioMethod method = BioMethod.sourceSink("method " + i, Dribble::new);
                    Bio bio = method.create();
                    Bio copy = bio.duplicate()) {
                assertThat(copy.name()).isEqualTo("method " + i);
                assertThat(bio.type() & ~0xff).isEqualTo(BIO_TYPE_SOURCE_SINK());
                assertThat(bio.puts("a")).isEqualTo(1);
            }
        }
    }

    @Test
    void aFailingFactoryFailsCreation() {
        Error thrown = new AssertionError();
        try (BioMethod failing = BioMethod.sourceSink("failing", () -> {
                    throw thrown;
                });
                BioMethod mistyped = BioMethod.of("mistyped", 200 | BIO_TYPE_FILTER(), Dribble::new)) {
            assertThatThrownBy(failing::create).isSameAs(thrown);
            assertThatIllegalStateException().isThrownBy(mistyped::create);
        }
    }

    @Test
    void aForeignReferenceOutlivesTheCloseAndAForeignThreadEndsIt() throws Throwable {
        MemorySegment kept;
        try (Bio bio = JavaBio.of(new Dribble())) {
            kept = MemorySegment.ofAddress(bio.segment().address());
            BIO_up_ref(kept);
        }
        assertThat(BIO_puts(kept, arena.allocateFrom("late"))).isEqualTo(4);
        assertThat(closedOn).isEmpty();

        SymbolLookup libc = Linker.nativeLinker().defaultLookup();
        MemorySegment thread = arena.allocate(JAVA_LONG);
        assertThat(call(libc, "pthread_create", JAVA_INT, thread, NULL, BIO_free$address(), kept))
                .isEqualTo(0);
        call(libc, "pthread_join", JAVA_INT, MemorySegment.ofAddress(thread.get(JAVA_LONG, 0)), NULL);

        assertThat(closedOn).hasSize(1).doesNotContain(Thread.currentThread());
    }

    @Test
    void aFailureUnderForeignCodeIsLoggedAndACloseThereIsRefused() throws IOException {
        Logger logger = Logger.getLogger("org.libcrypto4j");
        List<Throwable> logged = Collections.synchronizedList(new ArrayList<>());
        AtomicReference<Bio> self = new AtomicReference<>();
        logger.setFilter(entry -> !logged.add(entry.getThrown()));
        try (Bio bio = JavaBio.of(new BioHandler() {
            @Override
            public int write(MemorySegment data) throws IOException {
                self.get().close();
                return 1;
            }
        })) {
            self.set(bio);
            assertThat(BIO_puts(bio.segment(), arena.allocateFrom("a"))).isEqualTo(-1);
            assertThat(bio.isOpen()).isTrue();
        } finally {
            logger.setFilter(null);
        }
        assertThat(logged).anyMatch(e -> e != null && e.getMessage().contains("while a native call uses"));
    }

    @Test
    void aHandlerTellsItsInfoListenerUntilItIsClosed() throws IOException {
        AtomicReference<BioInfoListener> given = new AtomicReference<>();
        List<Integer> states = new ArrayList<>();
        BioHandler handler = new BioHandler() {
            @Override
            public boolean setInfoListener(BioInfoListener listener) {
                given.set(listener);
                return true;
            }
        };
        try (Bio chain = Bio.chain(BufferBio.create(), JavaBio.of(new BioFilter() {}), JavaBio.of(handler))) {
            assertThat(chain.setInfoListener((state, _) -> states.add(state))).isTrue();
            given.get().on(7, 1);
        }
        assertThat(states).containsExactly(7);
        assertThatIllegalStateException().isThrownBy(() -> given.get().on(8, 1));
    }

    @Test
    void aDuplicationThatAnErrorEndsFreesWhatItHadCopied() throws IOException {
        Error thrown = new AssertionError();
        AtomicBoolean fails = new AtomicBoolean();
        List<BioFilter> closed = new ArrayList<>();
        try (BioMethod sinks = BioMethod.sourceSink("sink", () -> {
                    if (fails.getAndSet(true)) {
                        throw thrown;
                    }
                    return new Dribble();
                });
                BioMethod filters = BioMethod.filter("filter", () -> new BioFilter() {
                    @Override
                    public void close() {
                        closed.add(this);
                    }
                });
                Bio chain = filters.create().push(sinks.create())) {
            assertThatThrownBy(chain::duplicate).isSameAs(thrown);
            assertThat(closed).hasSize(1);
        }
    }
}
