package org.libcrypto4j.cms;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.junit.jupiter.api.Assumptions.assumeTrue;
import static org.libcrypto4j.testing.Samples.utf8;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSsl;
import org.libcrypto4j.pki.Bundle;
import org.libcrypto4j.pki.Key;
import org.libcrypto4j.testing.Command;
import org.libcrypto4j.testing.Samples;
import org.libcrypto4j.testing.SoftToken;
import org.libcrypto4j.x509.Holder;
import org.libcrypto4j.x509.Verifier;

/** Each kind of message, in both directions against {@code openssl cms}. */
class CommandTest {
    /** Several chunks, with every kind of line end, and a carriage return last. */
    private static final byte[] CONTENT = ByteBuffer.allocate(200_012)
            .put(Samples.random(200_000))
            .put(utf8("a\r\nb\n\n--c\r\r\r"))
            .array();

    private static final byte[] TEXT = utf8("one\ntwo\r\n\n three \r\r\nfour\rfive");

    @TempDir
    static Path directory;

    private static Verifier verifier;
    private static Path root;
    private static Path issuer;

    @BeforeAll
    static void trustTheRoot() throws IOException {
        verifier = Holder.ROOT.trusted().build();
        root = Holder.write(directory, Holder.ROOT.alone());
        issuer = Holder.write(directory, Holder.ISSUER.alone());
    }

    @AfterAll
    static void closeVerifier() {
        verifier.close();
    }

    static Stream<Arguments> forms() {
        return Stream.of(CmsFormat.values())
                .flatMap(format -> Stream.of(false, true)
                        .flatMap(streams ->
                                Stream.of(0, 1, CONTENT.length).map(size -> Arguments.of(format, streams, size))));
    }

    private static byte[] cms(byte[] input, Object... arguments) {
        return Command.openssl("cms").with(arguments).input(input).succeed().bytes();
    }

    private static byte[] tail(int size) {
        return Arrays.copyOfRange(CONTENT, CONTENT.length - size, CONTENT.length);
    }

    private static <W extends CmsWriter<W>> W in(W writer, CmsFormat format, boolean streams) {
        return streams ? writer.format(format).streaming() : writer.format(format);
    }

    private static CmsSigner both() {
        return CmsSigner.of(Holder.ALICE.key(), Holder.ALICE.chain()).and(Holder.BOB.key(), Holder.BOB.chain());
    }

    private static Command commandSigns(CmsFormat format) {
        return Command.openssl("cms", "-sign", "-outform", format, "-certfile", issuer)
                .with("-signer", Holder.ALICE.file(directory), "-signer", Holder.BOB.file(directory));
    }

    private static void assertSignedByBoth(SignedMessage message) {
        assertThat(message.signers())
                .extracting(signer -> signer.chain().certificates())
                .containsExactlyInAnyOrder(Holder.ALICE.chain(), Holder.BOB.chain());
        assertThat(message.signers()).allMatch(signer -> signer.signingTime().isPresent());
        assertThat(message.contentType()).isEqualTo("1.2.840.113549.1.7.1");
    }

    @ParameterizedTest
    @MethodSource("forms")
    void attachedSignatures(CmsFormat format, boolean streams, int size) throws IOException {
        byte[] content = tail(size);
        byte[] ours = in(both(), format, streams).sign(content);
        // The command cannot stream empty content.
        byte[] theirs = commandSigns(format)
                .with("-binary", "-nodetach", streams && size > 0 ? "-stream" : "-noindef")
                .input(content)
                .succeed()
                .bytes();

        assertThat(cms(ours, "-verify", "-binary", "-inform", format, "-CAfile", root))
                .isEqualTo(content);
        for (byte[] message : List.of(ours, theirs)) {
            try (SignedMessage signed = CmsVerifier.of(verifier).verify(message)) {
                assertSignedByBoth(signed);
                assertThat(signed.content()).isEqualTo(content);
            }
        }
    }

    @ParameterizedTest
    @MethodSource("forms")
    void detachedSignatures(CmsFormat format, boolean streams, int size) throws IOException {
        byte[] content = tail(size);
        Path file = Files.write(directory.resolve("content"), content);
        byte[] ours = in(both().detached(), format, streams).sign(content);
        byte[] theirs =
                commandSigns(format).with("-binary").input(content).succeed().bytes();
        Command check = Command.openssl("cms", "-verify", "-binary", "-inform", format, "-CAfile", root)
                .input(ours);

        assertThat((format == CmsFormat.SMIME ? check : check.with("-content", file))
                        .succeed()
                        .bytes())
                .isEqualTo(content);
        for (byte[] message : List.of(ours, theirs)) {
            try (SignedMessage signed = CmsVerifier.of(verifier).verifyDetached(message, content)) {
                assertSignedByBoth(signed);
            }
            if (format == CmsFormat.SMIME) {
                try (SignedMessage signed = CmsVerifier.of(verifier).verify(message)) {
                    assertThat(signed.content()).isEqualTo(content);
                }
            }
        }
    }

    @ParameterizedTest
    @MethodSource("forms")
    void encryption(CmsFormat format, boolean streams, int size) throws IOException {
        byte[] content = tail(size);
        Path alice = Holder.ALICE.file(directory);
        Path bob = Holder.BOB.file(directory);
        for (String cipher : List.of("aes-256-gcm", "aes-128-cbc")) {
            CmsEncryptor encryptor = CmsEncryptor.to(List.of(Holder.ALICE.certificate(), Holder.BOB.certificate()));
            byte[] ours = in(encryptor.cipher(cipher), format, streams).encrypt(content);
            String lengths = streams && size > 0 ? "-stream" : "-noindef";
            byte[] theirs = cms(content, "-encrypt", "-binary", "-" + cipher, lengths, "-outform", format, alice, bob);

            for (Holder recipient : List.of(Holder.ALICE, Holder.BOB)) {
                CmsDecryptor decryptor = CmsDecryptor.of(recipient.key(), recipient.certificate());
                assertThat(cms(ours, "-decrypt", "-binary", "-inform", format, "-recip", recipient.file(directory)))
                        .isEqualTo(content);
                assertThat(decryptor.decrypt(ours)).isEqualTo(content);
                assertThat(decryptor.decrypt(theirs)).isEqualTo(content);
            }
        }
    }

    @Test
    void theDefaultsAreDerAndGcm() throws IOException {
        byte[] message = CmsEncryptor.to(List.of(Holder.ALICE.certificate(), Holder.BOB.certificate()))
                .oaep("SHA256")
                .encrypt(TEXT);

        assertThat(cms(message, "-cmsout", "-inform", "DER", "-outform", "DER")).isEqualTo(message);
        assertThat(cms(message, "-cmsout", "-inform", "DER", "-print"))
                .asString()
                .contains("authEnvelopedData", "aes-256-gcm", "rsaesOaep", "dhSinglePass-stdDH-sha256kdf-scheme");
        assertThat(cms(message, "-decrypt", "-binary", "-inform", "DER", "-recip", Holder.BOB.file(directory)))
                .isEqualTo(TEXT);
    }

    @Test
    void textGetsTheCommandsLineEnds() throws IOException {
        byte[] theirs = commandSigns(CmsFormat.SMIME).input(TEXT).succeed().bytes();
        byte[] canonical = cms(theirs, "-verify", "-CAfile", root);
        byte[] ours = both().text().detached().format(CmsFormat.SMIME).sign(TEXT);
        byte[] asMailed = utf8(Samples.text(ours).replaceAll("\r?\n", "\r\n"));

        assertThat(canonical).isNotEqualTo(TEXT).isEqualTo(cms(ours, "-verify", "-CAfile", root));
        for (byte[] message : List.of(theirs, ours, asMailed)) {
            try (SignedMessage signed = CmsVerifier.of(verifier).text().verify(message)) {
                assertThat(signed.content()).isEqualTo(canonical);
            }
        }
        CmsVerifier.of(verifier).text().verifyDetached(theirs, TEXT).close();
        assertThatIOException().isThrownBy(() -> CmsVerifier.of(verifier).verifyDetached(theirs, TEXT));
    }

    @ParameterizedTest
    @ValueSource(strings = {"-noattr", "-keyid", "-nocerts", "-cades"})
    void verifiesTheCommandsVariants(String option) throws IOException {
        byte[] message = commandSigns(CmsFormat.DER)
                .with("-binary", option)
                .input(TEXT)
                .succeed()
                .bytes();
        CmsVerifier knowing =
                CmsVerifier.of(verifier).intermediates(Holder.ALICE.chain()).intermediates(Holder.BOB.alone());

        try (SignedMessage signed = knowing.verifyDetached(message, TEXT)) {
            assertThat(signed.signers()).hasSize(2);
        }
        assertThatIOException().isThrownBy(() -> knowing.verifyDetached(message, utf8("other")));
    }

    static Stream<String> keys() {
        Stream<String> newer = OpenSsl.isAtLeast(3, 5) ? Stream.of("Ed25519", "ML-DSA-44") : Stream.empty();
        return Stream.concat(Stream.of("RSA-PSS", "P-521"), newer);
    }

    @ParameterizedTest
    @MethodSource("keys")
    void signsWithOtherKeys(String type) throws IOException {
        try (Key key = type.startsWith("P-") ? Key.generate("EC", type) : Key.generate(type)) {
            Holder signer = Holder.ROOT.issue(key, it -> it.smime("carol@example.org"));
            byte[] message = CmsSigner.of(key, signer.alone()).sign(TEXT);

            assertThat(cms(message, "-verify", "-binary", "-inform", "DER", "-CAfile", root))
                    .isEqualTo(TEXT);
            CmsVerifier.of(verifier).verify(message).close();
        }
    }

    @Test
    void aKeyThatThisOpenSslCannotSignWithIsAnException() {
        assumeTrue(!OpenSsl.isAtLeast(3, 1));
        Holder signer = Holder.ROOT.issue(Holder.generate("Ed25519"), it -> it.smime("carol@example.org"));

        assertThatIOException()
                .isThrownBy(() -> CmsSigner.of(signer.key(), signer.alone()).sign(TEXT));
        assertThatIOException()
                .isThrownBy(() ->
                        CmsSigner.of(signer.key(), signer.alone()).streaming().sign(TEXT));
    }

    @ParameterizedTest
    @ValueSource(strings = {SoftToken.EC, SoftToken.RSA})
    void signsWithAKeyThatStaysInAToken(String label) throws IOException {
        LibraryContext context = SoftToken.shared().context();
        try (Bundle held = SoftToken.shared().load(label)) {
            Holder owner = Holder.ROOT.issue(
                    held.privateKey(), it -> it.context(context).smime("token@example.org"));
            byte[] signed =
                    CmsSigner.of(owner.key(), owner.alone()).context(context).sign(TEXT);

            assertThat(cms(signed, "-verify", "-binary", "-inform", "DER", "-CAfile", root))
                    .isEqualTo(TEXT);
        }
    }

    @ParameterizedTest
    @CsvSource({"rsa, -aes-128-gcm", "ec, -aes-128-gcm", "ec, -aes-256-cbc", "ec, -aes-256-gcm -keyid -stream"})
    void decryptsWithAKeyThatStaysInAToken(String label, String options) throws IOException {
        SoftToken token = SoftToken.shared();
        try (Bundle held = token.load(label);
                Bundle own = Bundle.read(token.certificate(label))) {
            Command forAlice = Command.openssl("cms", "-encrypt", "-binary")
                    .with((Object[]) options.split(" "))
                    .with(Holder.ALICE.file(directory))
                    .input(TEXT);
            byte[] forAnother = forAlice.succeed().bytes();
            byte[] forBoth = forAlice.with(token.certificate(label)).succeed().bytes();

            for (CmsDecryptor decryptor : List.of(
                    CmsDecryptor.of(held.privateKey(), own.certificate()), CmsDecryptor.of(held.privateKey()))) {
                decryptor.context(token.context());
                assertThat(decryptor.decrypt(forBoth)).isEqualTo(TEXT);
                assertThatIOException().isThrownBy(() -> decryptor.decrypt(forAnother));
            }
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {SoftToken.EC, SoftToken.RSA})
    void aContextWhoseTokenHasBeenUsedStillServesOtherKeys(String label) throws IOException {
        SoftToken token = SoftToken.shared();
        try (Bundle held = token.load(label);
                Bundle own = Bundle.read(token.certificate(label))) {
            CmsEncryptor encryptor = CmsEncryptor.to(own.certificates()).context(token.context());
            CmsDecryptor decryptor =
                    CmsDecryptor.of(held.privateKey(), own.certificate()).context(token.context());

            assertThat(decryptor.decrypt(encryptor.encrypt(TEXT))).isEqualTo(TEXT);
            assertThat(decryptor.decrypt(encryptor.encrypt(TEXT))).isEqualTo(TEXT);
        }
        for (Holder other : List.of(Holder.ALICE, Holder.BOB)) {
            byte[] message = CmsEncryptor.to(other.alone())
                    .oaep("SHA256")
                    .context(token.context())
                    .encrypt(TEXT);

            assertThat(CmsDecryptor.of(other.key()).context(token.context()).decrypt(message))
                    .isEqualTo(TEXT);
        }
    }
}
