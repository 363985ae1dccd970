package org.libcrypto4j.bio;

import static java.lang.foreign.MemorySegment.NULL;
import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;
import static org.libcrypto4j.testing.Samples.utf8;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandles;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.libcrypto4j.Feature;
import org.libcrypto4j.OpenSsl;
import org.libcrypto4j.bindings.bio_h;

/** The checks that a kind adds to OpenSSL's BIO hold whether Java or C calls it. */
class GateTest {
    private static Bio readBuffer() {
        return ReadBufferBio.create().push(MemoryBio.of(utf8("one\n")));
    }

    private static void assertRefused(ThrowingCallable write) {
        assertThatThrownBy(write).hasMessage("A read buffer cannot be written to");
    }

    private static int putsInC(MemorySegment bio) throws IOException {
        return OpenSsl.call(scope -> bio_h.BIO_puts(bio, scope.allocateFrom("x")));
    }

    @ParameterizedTest
    @EnumSource
    void aReadBufferRefusesWrites(Arrangement arrangement) throws IOException {
        try (Bio chain = arrangement.around(readBuffer())) {
            assertRefused(() -> chain.write(new byte[1]));
            assertRefused(() -> chain.puts("x"));
            assertThat(chain.gets(new byte[9])).isEqualTo(4);
            assertThat(chain.gets(new byte[9])).isEqualTo(-1);
            assertRefused(() -> putsInC(chain.segment()));
        }
    }

    @ParameterizedTest
    @EnumSource
    void aDatagramIsNotCut(Arrangement arrangement) throws IOException {
        DatagramBio socket = DatagramBio.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
        try (Bio sender = DatagramBio.to(socket.localAddress());
                Bio chain = arrangement.around(socket)) {
            sender.puts("three");

            assertThatIOException().isThrownBy(() -> chain.read(new byte[2])).withMessageContaining("does not fit");
            assertThat(chain.read(new byte[9])).isEqualTo(5);
        }
    }

    @ParameterizedTest
    @EnumSource
    void aQueueRefusesWhatCouldNeverFit(Arrangement arrangement) throws IOException {
        assumeTrue(OpenSsl.supports(Feature.DATAGRAM_MEMORY));
        try (Bio chain = arrangement.around(DatagramMemoryBio.create())) {
            assertThatThrownBy(() -> chain.write(new byte[65_536])).hasMessageContaining("at most 65535 bytes");
            chain.puts("three");

            assertThatIOException().isThrownBy(() -> chain.read(new byte[2])).withMessageContaining("has 5 bytes");
            assertThat(chain.read(new byte[9])).isEqualTo(5);
        }
    }

    @ParameterizedTest
    @EnumSource
    void aRawPrefixDoesNotTakeWouldBlockForTheEnd(Arrangement arrangement) throws IOException {
        MemoryBio empty = MemoryBio.create();
        empty.setEndWhenEmpty(false);
        try (Bio chain = arrangement.around(PrefixBio.raw("> ").push(empty))) {
            assertThat(chain.read(new byte[1])).isZero();
            assertThat(chain.retryReason()).isEqualTo(RetryReason.READ);
        }
    }

    @Test
    void aFlushAndACloseMeetTheGate() throws IOException {
        Bio chain = BufferBio.create().push(readBuffer());
        chain.puts("x");

        assertRefused(chain::flush);
        assertRefused(chain::close);
    }

    @Test
    void aDuplicateHasItsOwnGate() throws IOException {
        try (Bio chain = Bio.chain(NullFilterBio.create(), ReadBufferBio.create(), NullBio.create());
                Bio copy = chain.duplicate()) {
            assertRefused(() -> copy.puts("x"));
        }
    }

    @Test
    void aDuplicateThatCMakesIsNotJudgedByTheStateOfItsOriginal() throws IOException {
        try (Bio chain = ReadBufferBio.create().push(NullBio.create());
                Bio copy = Bio.adopt(bio_h.BIO_dup_chain(chain.segment()))) {
            assertThat(copy.read(new byte[1])).isEqualTo(-1);
        }
    }

    @Test
    void aBorrowersListenerDoesNotDisplaceTheGate() throws IOException {
        try (Bio chain = readBuffer()) {
            try (Bio borrowed = Bio.borrow(chain.segment())) {
                borrowed.setListener(_ -> {});
                assertRefused(() -> borrowed.puts("x"));
            }
            assertRefused(() -> chain.puts("x"));
        }
    }

    @Test
    void aFilterMayLendTheBioBeneathIt() throws IOException {
        BioFilter lender = new BioFilter() {
            @Override
            public int write(MemorySegment source) throws IOException {
                return putsInC(next().segment());
            }
        };
        try (Bio chain = JavaBio.of(lender).push(readBuffer())) {
            assertRefused(() -> chain.puts("x"));
        }
    }

    @Test
    void whatAFilterMovesDuringASeekIsCheckedAndHeard() throws IOException {
        BioFilter mover = new BioFilter() {
            @Override
            public boolean seek(long position) throws IOException {
                return next().puts("x") > 0;
            }
        };
        Bio gated = readBuffer();
        List<BioEvent.Operation> heard = new ArrayList<>();
        try (Bio chain = Bio.chain(JavaBio.of(mover), NullFilterBio.create(), gated)) {
            gated.setListener(event -> heard.add(event.operation()));

            assertRefused(() -> chain.seek(0));
            assertThat(heard).containsExactly(BioEvent.Operation.WRITE);
        }
    }

    @ParameterizedTest
    @EnumSource
    void aTapDoesNotCutAPositionToAnInt(Arrangement arrangement, @TempDir Path folder) throws IOException {
        Bio end = FileBio.write(folder.resolve("empty"));
        end.setListener(_ -> {});
        try (Bio chain = arrangement.around(NullFilterBio.create().push(end))) {
            chain.seek(3L << 30);

            assertThat(chain.tell()).isEqualTo(3L << 30);
        }
    }

    @ParameterizedTest
    @EnumSource
    void aTransferPassesOnce(Arrangement arrangement) throws IOException {
        Bio gated = readBuffer();
        List<Boolean> finished = new ArrayList<>();
        try (Bio chain = arrangement.around(gated)) {
            gated.setListener(event -> {
                if (event.operation() == BioEvent.Operation.READ) {
                    finished.add(event.finished());
                }
            });
            chain.read(new byte[1]);

            assertThat(finished).containsExactly(false, true);
        }
    }

    @Test
    void aSuccessWithoutBytesStaysOneUnderAListener() throws IOException {
        FunctionDescriptor read = FunctionDescriptor.of(JAVA_INT, ADDRESS, ADDRESS, JAVA_LONG, ADDRESS);
        MemorySegment method = bio_h.BIO_meth_new(0, Arena.global().allocateFrom("empty"));
        try (Arena arena = Arena.ofConfined()) {
            var succeed = MethodHandles.dropArguments(
                    MethodHandles.constant(int.class, 1), 0, read.toMethodType().parameterList());
            bio_h.BIO_meth_set_read_ex(method, Linker.nativeLinker().upcallStub(succeed, read, arena));
            try (Bio bio = Bio.adopt(bio_h.BIO_new(method))) {
                bio.setListener(_ -> {});

                assertThat(bio_h.BIO_read_ex(bio.segment(), NULL, 0, arena.allocate(JAVA_LONG)))
                        .isOne();
            }
        } finally {
            bio_h.BIO_meth_free(method);
        }
    }
}
