package org.libcrypto4j.internal;

import static java.lang.foreign.ValueLayout.JAVA_INT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.catchThrowableOfType;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.libcrypto4j.OpenSsl;
import org.libcrypto4j.OpenSslError;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.bio_h;
import org.libcrypto4j.bio.Base64Bio;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.bio.BioFilter;
import org.libcrypto4j.bio.BioHandler;
import org.libcrypto4j.bio.DigestBio;
import org.libcrypto4j.bio.JavaBio;
import org.libcrypto4j.bio.MemoryBio;
import org.libcrypto4j.testing.Background;

/** Errors that are not ours neither harm our calls nor are harmed by them. */
class ErrorQueueTest {
    private static final MethodHandle SET_MARK = OpenSsl.function("ERR_set_mark", FunctionDescriptor.of(JAVA_INT));
    private static final MethodHandle POP_TO_MARK =
            OpenSsl.function("ERR_pop_to_mark", FunctionDescriptor.of(JAVA_INT));

    /** Leaves two errors, the first with the name in it. */
    private static void failToOpen(String name) {
        try (Arena arena = Arena.ofConfined()) {
            bio_h.BIO_new_file(arena.allocateFrom(name), arena.allocateFrom("r"));
        }
    }

    private static List<String> drainNames() {
        return ErrorQueue.drain().stream()
                .map(OpenSslError::data)
                .filter(data -> !data.isEmpty())
                .map(data -> data.replaceAll(".*\\((.*),.*", "$1"))
                .toList();
    }

    @Test
    void anAbandonedErrorNeitherFailsNorExplainsACall() throws IOException {
        try (Bio chain = DigestBio.of("SHA256").push(MemoryBio.create());
                Bio readOnly = MemoryBio.of(new byte[0])) {
            failToOpen("stale");
            assertThat(chain.puts("hello")).isEqualTo(5);
            failToOpen("stale");
            assertThat(chain.read(new byte[9])).isEqualTo(5);
            failToOpen("stale");
            assertThat(chain.read(new byte[9])).isZero();
            failToOpen("stale");
            assertThat(readOnly.read(new byte[9])).isEqualTo(-1);
            failToOpen("stale");
            assertThat(catchThrowableOfType(OpenSslException.class, () -> readOnly.write(new byte[1]))
                            .errors())
                    .map(OpenSslError::reason)
                    .containsExactly("write to read only BIO");
        }
    }

    @Test
    void whatAHandlerOrListenerLeavesFailsNoCall() throws IOException {
        BioHandler careless = new BioHandler() {
            @Override
            public int read(MemorySegment destination) {
                failToOpen("left");
                return -1;
            }

            @Override
            public int write(MemorySegment source) {
                failToOpen("left");
                return (int) source.byteSize();
            }
        };
        try (Bio chain = DigestBio.of("SHA256").push(JavaBio.of(careless))) {
            assertThat(chain.puts("hello")).isEqualTo(5);
            assertThat(chain.read(new byte[9])).isEqualTo(-1);
            chain.setListener(_ -> failToOpen("left"));
            assertThat(chain.puts("hello")).isEqualTo(5);
        }
    }

    @Test
    void aJavaBioLeavesItsForeignCallersErrorsAndMarks() throws Throwable {
        BioFilter busy = new BioFilter() {
            @Override
            public int write(MemorySegment source) throws IOException {
                assertThat(catchThrowableOfType(OpenSslException.class, () -> DigestBio.of("absent"))
                                .errors())
                        .allMatch(error -> error.data().contains("absent"));
                return next().write(source);
            }
        };
        try (Bio chain = Bio.chain(JavaBio.of(busy), Base64Bio.create(), DigestBio.of("SHA1"), MemoryBio.create());
                Arena arena = Arena.ofConfined()) {
            MemorySegment lent = chain.segment();
            failToOpen("kept");
            assertThat((int) SET_MARK.invokeExact()).isOne();
            failToOpen("popped");

            assertThat(bio_h.BIO_puts(lent, arena.allocateFrom("hello"))).isEqualTo(5);

            assertThat((int) POP_TO_MARK.invokeExact()).isOne();
            assertThat(drainNames()).containsExactly("kept");
        }
    }

    @Test
    void theWayForOpenSsl4KeepsTheErrorsToo() {
        assumeTrue(OpenSsl.isAtLeast(3, 2), "no OSSL_ERR_STATE_save");
        failToOpen("outer");
        SavedErrors saved = new SavedErrors.Copied();
        failToOpen("inner");
        assertThat(drainNames()).containsExactly("inner");
        saved.putBack();

        assertThat(drainNames()).containsExactly("outer");
    }

    @Test
    void aVirtualThreadThatCouldMoveCannotReadTheQueue() {
        assertThatIllegalStateException().isThrownBy(Background.runVirtually(ErrorQueue::drain)::result);
    }
}
