package org.libcrypto4j.cms;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.assertj.core.api.Assertions.catchThrowableOfType;
import static org.libcrypto4j.testing.Samples.utf8;

import java.io.ByteArrayInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.SequenceInputStream;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.bio.FileBio;
import org.libcrypto4j.bio.JavaBio;
import org.libcrypto4j.bio.MemoryBio;
import org.libcrypto4j.bio.NullBio;
import org.libcrypto4j.bio.PairBio;
import org.libcrypto4j.bio.WouldBlockException;
import org.libcrypto4j.internal.asn1.Der;
import org.libcrypto4j.pki.Pkcs7Encoder;
import org.libcrypto4j.testing.Command;
import org.libcrypto4j.testing.Samples;
import org.libcrypto4j.x509.Holder;
import org.libcrypto4j.x509.InvalidChainException;
import org.libcrypto4j.x509.Purpose;
import org.libcrypto4j.x509.Verifier;

/** Nothing bad is signed, and nothing bad is given out as good. */
class FailureTest {
    private static final byte[] CONTENT = Samples.random(100_000);
    private static final byte[] SHORT = utf8("Pay 10 to Alice");
    private static final CmsDecryptor BOB = CmsDecryptor.of(Holder.BOB.key(), Holder.BOB.certificate());

    private static Verifier verifier;

    @FunctionalInterface
    interface Operation {
        void run(Bio source, Bio sink) throws IOException;
    }

    @BeforeAll
    static void trustTheRoot() throws IOException {
        verifier = Holder.ROOT.trusted().build();
    }

    @AfterAll
    static void closeVerifier() {
        verifier.close();
    }

    private static CmsSigner signer() {
        return CmsSigner.of(Holder.ALICE.key(), Holder.ALICE.chain().subList(0, 2));
    }

    private static CmsEncryptor encryptor() {
        return CmsEncryptor.to(Holder.BOB.alone());
    }

    static Stream<Operation> writers() {
        return Stream.of(CmsFormat.values())
                .flatMap(format -> Stream.of(
                        signer().format(format)::sign,
                        signer().format(format).text()::sign,
                        signer().format(format).streaming()::sign,
                        signer().format(format).detached()::sign,
                        encryptor().format(format)::encrypt,
                        encryptor().format(format).streaming()::encrypt,
                        encryptor().format(format).cipher("AES-128-CBC").streaming()::encrypt));
    }

    /** Gives the bytes, and then throws where it should end. */
    private static Bio failingAfter(byte[] bytes, IOException failure) {
        return JavaBio.of(new SequenceInputStream(new ByteArrayInputStream(bytes), new InputStream() {
            @Override
            public int read() throws IOException {
                throw failure;
            }

            @Override
            public int read(byte[] target, int offset, int length) throws IOException {
                throw failure;
            }
        }));
    }

    @ParameterizedTest
    @MethodSource("writers")
    void aSourceThatFailsLeavesNoMessage(Operation writer) throws IOException {
        IOException failure = new EOFException();
        try (Bio source = failingAfter(CONTENT, failure);
                MemoryBio sink = MemoryBio.create()) {
            assertThatThrownBy(() -> writer.run(source, sink)).isSameAs(failure);

            assertThat(Stream.of(CmsFormat.values()))
                    .noneMatch(format -> Command.openssl("cms", "-cmsout", "-inform", format)
                                    .input(sink.toByteArray())
                                    .run()
                                    .exitCode()
                            == 0);
        }
    }

    @ParameterizedTest
    @MethodSource("writers")
    void aBioThatWouldBlockOrIsFullFails(Operation writer) throws IOException {
        try (MemoryBio unfinished = MemoryBio.create();
                Bio nowhere = NullBio.create();
                Bio first = MemoryBio.of(SHORT);
                PairBio narrow = PairBio.create(16, 16);
                PairBio peer = narrow.peer();
                Bio second = MemoryBio.of(SHORT)) {
            unfinished.write(SHORT);
            Bio full = FileBio.write(Path.of("/dev/full"));

            assertThatThrownBy(() -> writer.run(unfinished, nowhere)).isInstanceOf(WouldBlockException.class);
            assertThatThrownBy(() -> writer.run(first, narrow)).isInstanceOf(WouldBlockException.class);
            assertThatIOException().isThrownBy(() -> writer.run(second, full)).withMessageContaining("No space");
            assertThatIOException().isThrownBy(full::close);
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {CmsWriter.MAX_HELD, CmsWriter.MAX_HELD + 1, CmsWriter.MAX_HELD + 100_000})
    void aSourceThatFailsWhereStreamingBeginsLeavesNoMessage(int size) throws IOException {
        IOException failure = new EOFException();
        try (Bio source = failingAfter(new byte[size], failure);
                MemoryBio sink = MemoryBio.create()) {
            assertThatThrownBy(() -> signer().sign(source, sink)).isSameAs(failure);
            assertThatThrownBy(() -> CmsVerifier.of(verifier).verify(sink.toByteArray()))
                    .isInstanceOf(MalformedMessageException.class);
        }
    }

    @Test
    void aSourceThatFailsAtItsVeryEndFailsEachReader() throws IOException {
        IOException failure = new EOFException();
        try (Bio signed = failingAfter(signer().sign(SHORT), failure);
                Bio signature = MemoryBio.of(signer().detached().sign(SHORT));
                Bio content = failingAfter(SHORT, failure);
                Bio encrypted = failingAfter(encryptor().encrypt(SHORT), failure);
                MemoryBio sink = MemoryBio.create()) {
            assertThatThrownBy(() -> CmsVerifier.of(verifier).verify(signed)).isSameAs(failure);
            assertThatThrownBy(() -> CmsVerifier.of(verifier).verifyDetached(signature, content))
                    .isSameAs(failure);
            assertThatThrownBy(() -> BOB.decrypt(encrypted, sink)).isSameAs(failure);
            assertThat(sink.toByteArray()).isEmpty();
        }
    }

    /** Each message that differs from this one in one bit of one byte, or that is cut short. */
    private static Stream<byte[]> damaged(byte[] message) {
        Random random = new Random(message.length);
        return IntStream.range(0, message.length).boxed().flatMap(i -> {
            byte[] changed = message.clone();
            changed[i] ^= (byte) (1 << random.nextInt(8));
            return Stream.of(changed, Arrays.copyOf(message, i));
        });
    }

    @Test
    void aDamagedSignedMessageNeverGivesOtherContent() throws IOException {
        byte[] message = signer().streaming().sign(SHORT);
        int refused = 0;
        for (byte[] changed : damaged(message).toList()) {
            try (SignedMessage signed = CmsVerifier.of(verifier).verify(changed)) {
                assertThat(signed.content()).isEqualTo(SHORT);
                assertThat(signed.contentType()).isEqualTo("1.2.840.113549.1.7.1");
                assertThat(signed.signers().getFirst().certificate()).isEqualTo(Holder.ALICE.certificate());
            } catch (IOException _) {
                refused++;
            }
        }
        // Version numbers and the like are not signed.
        assertThat(refused).isGreaterThan(2 * message.length - 50);
    }

    @Test
    void aDamagedEncryptedMessageGivesNoByte() throws IOException {
        byte[] message = CmsEncryptor.to(Holder.ALICE.alone()).encrypt(SHORT);
        int refused = 0;
        for (byte[] changed : damaged(message).toList()) {
            try (Bio source = MemoryBio.of(changed);
                    MemoryBio sink = MemoryBio.create()) {
                Throwable thrown =
                        catchThrowable(() -> CmsDecryptor.of(Holder.ALICE.key()).decrypt(source, sink));

                assertThat(sink.toByteArray()).isEqualTo(thrown == null ? SHORT : new byte[0]);
                refused += thrown instanceof IOException ? 1 : 0;
            }
        }
        assertThat(refused).isGreaterThan(2 * message.length - 100);
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 4, 11})
    void aTagThatWasCutIsRefused(int length) throws IOException {
        List<Der> outer = Der.of(encryptor().encrypt(SHORT)).fields();
        List<Der> fields = outer.get(1).child(0).fields();
        byte[] tag = Der.element(Der.OCTET_STRING, Arrays.copyOf(fields.get(3).content(), length));
        byte[] body = Der.sequence(
                fields.get(0).encoded(), fields.get(1).encoded(), fields.get(2).encoded(), tag);

        assertThatIOException()
                .isThrownBy(() -> BOB.decrypt(Der.sequence(outer.get(0).encoded(), Der.element(Der.CONTEXT_0, body))))
                .withMessageContaining("tag");
    }

    @Test
    void droppingTheTagAndRenamingTheModeGivesNoContent() throws IOException {
        List<Der> fields = Der.of(encryptor().encrypt(SHORT)).child(1).child(0).fields();
        List<Der> sealed = fields.get(2).fields();
        byte[] firstCounter = Arrays.copyOf(sealed.get(1).child(1).child(0).content(), 16);
        firstCounter[15] = 2;
        byte[] ofb = Der.sequence(
                HexFormat.of().parseHex("060960864801650304012b"), Der.element(Der.OCTET_STRING, firstCounter));
        byte[] body = Der.sequence(
                fields.get(0).encoded(),
                fields.get(1).encoded(),
                Der.sequence(sealed.get(0).encoded(), ofb, sealed.get(2).encoded()));
        byte[] untagged =
                Der.sequence(HexFormat.of().parseHex("06092a864886f70d010703"), Der.element(Der.CONTEXT_0, body));

        assertThatIOException().isThrownBy(() -> BOB.decrypt(untagged)).withMessageContaining("no tag");
    }

    @Test
    void aKeyOrADigestThatNoMessageCanNameIsRefused() {
        Holder plainDh = Holder.ROOT.issue(Holder.generate("DH"), it -> it.smime("carol@example.org"));

        assertThatIOException()
                .isThrownBy(() -> CmsEncryptor.to(plainDh.alone()).encrypt(SHORT));
        assertThatIOException()
                .isThrownBy(() -> CmsSigner.of(Holder.BOB.key(), Holder.BOB.alone())
                        .digest("MD5-SHA1")
                        .sign(SHORT));
    }

    @Test
    void aMessageWithoutATagCanBeRefused() throws IOException {
        byte[] cbc = encryptor().cipher("AES-128-CBC").encrypt(SHORT);
        CmsDecryptor strict =
                CmsDecryptor.of(Holder.BOB.key(), Holder.BOB.certificate()).requireAuthentication();

        assertThatIOException().isThrownBy(() -> strict.decrypt(cbc)).withMessageContaining("no tag");
        assertThatIOException()
                .isThrownBy(() -> CmsDecryptor.of(Holder.BOB.key()).decrypt(cbc))
                .withMessageContaining("certificate");
        assertThat(strict.decrypt(encryptor().encrypt(SHORT))).isEqualTo(SHORT);
        assertThat(CmsDecryptor.of(Holder.BOB.key()).decrypt(encryptor().encrypt(SHORT)))
                .isEqualTo(SHORT);
    }

    @Test
    void theSignersChainMustPass() throws IOException {
        byte[] byAServer =
                CmsSigner.of(Holder.SERVER.key(), Holder.SERVER.chain()).sign(SHORT);
        byte[] alsoByAStranger =
                signer().and(Holder.STRANGER.key(), Holder.STRANGER.alone()).sign(SHORT);
        byte[] byAlice = signer().sign(SHORT);

        assertThat(chainFailure(CmsVerifier.of(verifier), byAServer)).isEqualTo(26);
        assertThat(chainFailure(CmsVerifier.of(verifier), alsoByAStranger)).isEqualTo(18);
        assertThat(chainFailure(CmsVerifier.of(verifier).emailAddress("bob@example.org"), byAlice))
                .isEqualTo(63);
        CmsVerifier.of(verifier)
                .emailAddress("alice@example.org")
                .verify(byAlice)
                .close();
        try (Verifier anyPurpose = Holder.ROOT.trusted().purpose(Purpose.ANY).build();
                Verifier refusing = Holder.ROOT.trusted().callback(_ -> false).build()) {
            CmsVerifier.of(anyPurpose).verify(byAServer).close();
            assertThat(chainFailure(CmsVerifier.of(refusing), byAlice)).isEqualTo(50);
        }
    }

    private static int chainFailure(CmsVerifier judge, byte[] message) {
        return catchThrowableOfType(InvalidChainException.class, () -> judge.verify(message))
                .code();
    }

    @Test
    void theWrongKindOfMessageIsNamed() throws IOException {
        CmsVerifier judge = CmsVerifier.of(verifier);
        byte[] unsigned = Pkcs7Encoder.pem().certificates(Holder.ALICE.chain()).encode();

        assertThatIOException().isThrownBy(() -> judge.verify(unsigned)).withMessageContaining("no signers");
        assertThatIOException()
                .isThrownBy(() -> judge.verify(encryptor().encrypt(SHORT)))
                .withMessageContaining("not a signed");
        assertThatIOException()
                .isThrownBy(() -> judge.verify(signer().detached().sign(SHORT)))
                .withMessageContaining("detached");
        assertThatThrownBy(() -> judge.verify(SHORT))
                .isInstanceOf(MalformedMessageException.class)
                .hasMessageContaining("neither");
        assertThatIOException()
                .isThrownBy(() -> BOB.decrypt(signer().sign(SHORT)))
                .withMessageContaining("not encrypted");
        assertThatIOException()
                .isThrownBy(
                        () -> BOB.decrypt(CmsEncryptor.to(Holder.ALICE.alone()).encrypt(SHORT)))
                .withMessageContaining("recipient");
    }

    @ParameterizedTest
    @ValueSource(strings = {"AES-128-ECB", "AES-128-CCM", "AES-128-CBC-CTS", "ChaCha20-Poly1305", "none"})
    void aCipherThatNothingCouldReadIsRefused(String cipher) {
        assertThatIOException().isThrownBy(() -> encryptor().cipher(cipher).encrypt(SHORT));
    }

    @Test
    void whatMustBeHeldHasALimit() throws IOException {
        int size = CONTENT.length;
        byte[] signed = signer().definiteLengths(size).sign(CONTENT);
        byte[] encrypted = encryptor().definiteLengths(1).streaming().encrypt(CONTENT);
        CmsDecryptor small = CmsDecryptor.of(Holder.BOB.key()).limit(size);

        assertThatIOException()
                .isThrownBy(() -> signer().definiteLengths(size - 1).sign(CONTENT))
                .withMessageContaining("limit of 99999 bytes");
        assertThatIOException().isThrownBy(() -> small.decrypt(encrypted)).withMessageContaining("limit");
        assertThatIOException()
                .isThrownBy(
                        () -> CmsVerifier.of(verifier).limit(signed.length - 1).verify(signed))
                .withMessageContaining("limit");
        CmsVerifier.of(verifier).limit(signed.length).verify(signed).close();
        CmsVerifier.of(verifier)
                .limit(5_000)
                .verifyDetached(signer().definiteLengths(1).detached().sign(CONTENT), CONTENT)
                .close();
    }

    @Test
    void theContextDecidesWhichAlgorithmsThereAre() throws IOException {
        LibraryContext none = LibraryContext.builder().provider("base").build();
        byte[] signed = signer().sign(SHORT);
        byte[] encrypted = encryptor().encrypt(SHORT);

        assertThatIOException().isThrownBy(() -> signer().context(none).sign(SHORT));
        assertThatIOException().isThrownBy(() -> encryptor().context(none).encrypt(SHORT));
        try (Verifier unable = Holder.ROOT.trusted().context(none).build()) {
            assertThatIOException()
                    .isThrownBy(() -> CmsVerifier.of(unable).verify(signed))
                    .withMessageContaining("fetch the digest");
        }
        assertThatIOException()
                .isThrownBy(
                        () -> CmsDecryptor.of(Holder.BOB.key()).context(none).decrypt(encrypted));
    }
}
