package org.libcrypto4j.pki;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.bio.MemoryBio;
import org.libcrypto4j.testing.Samples;

class PemBlockTest {
    @ParameterizedTest
    @ValueSource(ints = {0, 1, 47, 48, 49, 5000})
    void aBlockWithHeadersRoundTripsThroughABio(int length) throws IOException {
        List<PemBlock.Header> headers = List.of(
                new PemBlock.Header("Comment", "C:\\new: 100%25 voilà — \"ok\""),
                new PemBlock.Header("Comment", "again"));
        List<PemBlock> blocks =
                List.of(PemBlock.of("My-Own data", headers, Samples.random(length)), PemBlock.of("B", new byte[1]));

        try (MemoryBio sink = MemoryBio.create()) {
            for (PemBlock block : blocks) {
                block.writeTo(sink);
            }
            try (Bio source = MemoryBio.of(sink.toByteArray())) {
                assertThat(Bundle.reader().readBlocks(source)).isEqualTo(blocks);
            }
        }
    }

    @Test
    void headersAreReadAndWrittenAsOpenSslDoes() throws IOException {
        byte[] pem = Fixtures.openssl("ec -in leaf.key -aes128 -passout pass:secret");

        for (BundleReader reader : List.of(Bundle.reader(), Bundle.reader().strict())) {
            PemBlock block = reader.readBlocks(pem).getFirst();
            assertThat(block.headers()).map(PemBlock.Header::name).containsExactly("Proc-Type", "DEK-Info");
            assertThat(block.toPem()).isEqualTo(pem);
        }
    }

    @Test
    void aFoldedHeaderIsJoined() throws IOException {
        String text = "-----BEGIN A-----\nNote: one\n two\n\nQUJD\n-----END A-----\n".indent(4);

        assertThat(Bundle.reader().readBlocks(Samples.utf8(text)))
                .containsExactly(
                        PemBlock.of("A", List.of(new PemBlock.Header("Note", "one two")), Samples.utf8("ABC")));
    }

    @Test
    void aLostCharacterIsNoticedWhateverTheContent() {
        assertThatThrownBy(
                        () -> Bundle.reader().readBlocks(Samples.utf8("-----BEGIN A-----\nQUJDQUJ\n-----END A-----\n")))
                .hasMessageContaining("lost a character");
    }

    @Test
    void textCannotBreakOutOfALabelOrAHeader() {
        for (String label : List.of("", "A\nB", "A-----", " A", "A  B", "Ä", "A".repeat(101))) {
            assertThatThrownBy(() -> PemBlock.of(label, new byte[1])).isInstanceOf(IllegalArgumentException.class);
        }
        assertThatThrownBy(() -> new PemBlock.Header("A", "b\nC: d")).isInstanceOf(IllegalArgumentException.class);
        assertThatThrownBy(() -> new PemBlock.Header("A: b", "c")).isInstanceOf(IllegalArgumentException.class);
        assertThatThrownBy(() -> PemBlock.of("A", List.of(new PemBlock.Header("B", "-----END A-----")), new byte[1]))
                .isInstanceOf(IllegalArgumentException.class);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "x509 -in leaf.pem",
                "req -in leaf.csr",
                "crl -in issuer.crl",
                "pkey -pubout -in leaf.key",
                "ec -in leaf.key",
                "pkcs8 -topk8 -nocrypt -in leaf.key",
                "pkcs8 -topk8 -passout pass:a -in leaf.key",
                "genrsa -traditional 1024",
                "crl2pkcs7 -nocrl -certfile leaf.pem",
                "dsaparam 1024",
                "genpkey -genparam -algorithm DH -pkeyopt group:ffdhe2048"
            })
    void theLabelIsFoundFromTheContent(String command) throws IOException {
        byte[] pem = Fixtures.openssl(command);

        assertThat(PemBlock.fromDer(Bundle.reader().readBlocks(pem).getFirst().content())
                        .toPem())
                .isEqualTo(pem);
        assertThatThrownBy(() -> PemBlock.fromDer(pem)).hasMessageContaining("PEM, not DER");
    }

    @Test
    void aWipedBlockGivesNothingOut() {
        PemBlock block = PemBlock.of("A", Samples.utf8("secret"));
        byte[] content = block.sharedContent();
        block.wipe();

        assertThat(content).containsOnly(0);
        assertThatThrownBy(block::content).isInstanceOf(IllegalStateException.class);
        assertThatThrownBy(block::toPem).isInstanceOf(IllegalStateException.class);
    }
}
