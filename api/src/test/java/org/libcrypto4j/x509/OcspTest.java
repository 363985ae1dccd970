package org.libcrypto4j.x509;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.libcrypto4j.testing.Command;
import org.libcrypto4j.testing.Samples;

class OcspTest {
    private static final int REVOKED = 23;
    private static final int UNUSABLE = 74;
    private static final int UNKNOWN = 75;

    private static final Holder DELEGATE =
            Holder.ISSUER.issue(it -> it.commonName("Responder").extendedKeyUsage("OCSPSigning"));
    private static final VerificationRequest WEB = VerificationRequest.of(Holder.SERVER.chain());

    @TempDir
    Path directory;

    private static OcspRequest ask(Holder subject) throws IOException {
        return OcspRequest.of(subject.certificate(), Holder.ISSUER.certificate());
    }

    private static int code(byte[] response) throws IOException {
        return VerifierTest.code(Holder.ROOT.trusted().purpose(Purpose.TLS_SERVER), WEB.ocspResponse(response));
    }

    private byte[] answer(String status, Holder signer, Object... options) throws IOException {
        return OcspResponder.answer(directory, ask(Holder.SERVER).toDer(), Holder.SERVER, status, signer, options);
    }

    private byte[] commandsRequest(String digest) throws IOException {
        Path request = directory.resolve("theirs.der");
        Command.openssl(
                        "ocsp",
                        "-issuer",
                        Holder.ISSUER.file(directory),
                        digest,
                        "-cert",
                        Holder.SERVER.file(directory))
                .with("-no_nonce", "-reqout", request)
                .succeed();
        return Files.readAllBytes(request);
    }

    @Test
    void theRequestIsTheCommands() throws IOException {
        URI responder = URI.create("http://ocsp.example/a,b");

        assertThat(ask(Holder.SERVER).toDer()).isEqualTo(commandsRequest("-sha1"));
        assertThat(ask(Holder.SERVER).responders()).isEmpty();
        assertThat(ask(Holder.ISSUER.issue(it -> it.server("a").ocspResponder(responder)))
                        .responders())
                .containsExactly(responder);
    }

    @Test
    void eachStatusHasItsCode() throws IOException {
        byte[] request = ask(Holder.SERVER).toDer();

        assertThat(code(answer("V", Holder.ISSUER))).isZero();
        assertThat(code(answer("R", Holder.ISSUER))).isEqualTo(REVOKED);
        assertThat(code(OcspResponder.answer(directory, request, Holder.ALICE, "V", Holder.ISSUER)))
                .isEqualTo(UNKNOWN);
    }

    @Test
    void takesEachFormOfResponse() throws IOException {
        assertThat(code(answer("V", DELEGATE))).isZero();
        assertThat(code(answer("V", Holder.ISSUER, "-resp_no_certs", "-resp_key_id")))
                .isZero();
        assertThat(code(OcspResponder.answer(directory, commandsRequest("-sha256"), Holder.SERVER, "V", DELEGATE)))
                .isZero();
    }

    @Test
    void onlyTheIssuerOrItsResponderMaySign() throws IOException {
        Holder rootsResponder = Holder.ROOT.issue(it -> it.commonName("Other").extendedKeyUsage("OCSPSigning"));
        Holder expired = Holder.ISSUER.issue(
                it -> it.commonName("Old").extendedKeyUsage("OCSPSigning").validity(Instant.EPOCH, Instant.EPOCH));

        for (Holder signer : List.of(Holder.SERVER, Holder.STRANGER, Holder.ROOT, rootsResponder, expired)) {
            assertThat(code(answer("V", signer)))
                    .as(signer.certificate().subject())
                    .isEqualTo(UNUSABLE);
        }
        assertThat(code(answer("V", Holder.ISSUER, "-badsig"))).isEqualTo(UNUSABLE);
    }

    @Test
    void aResponseThatSaysNothingOfTheLeafFails() throws IOException {
        byte[] other = OcspResponder.answer(directory, ask(Holder.ALICE).toDer(), Holder.ALICE, "V", Holder.ISSUER);
        byte[] tryLater = HexFormat.of().parseHex("30030a0103");
        byte[] successWithoutBody = HexFormat.of().parseHex("30030a0100");

        for (byte[] response : List.of(other, tryLater, successWithoutBody, new byte[0], Samples.random(300))) {
            assertThat(code(response)).isEqualTo(UNUSABLE);
        }
        try (Verifier verifier = Holder.ROOT.trusted().build()) {
            assertThatThrownBy(() -> verifier.verify(WEB.ocspResponse(tryLater)))
                    .hasMessageContaining("trylater");
        }
    }

    @ParameterizedTest
    @CsvSource({"-ndays, 0", "-nmin, 74", "none, 74"})
    void aResponseMustBeCurrentAtTheVerifiersTime(String lifetime, int expected) throws IOException {
        byte[] response = lifetime.equals("none") ? answer("V", DELEGATE) : answer("V", DELEGATE, lifetime, 2);
        Instant now = Instant.now();

        assertThat(VerifierTest.code(
                        Holder.ROOT.trusted().at(now.plus(Duration.ofDays(1))), WEB.ocspResponse(response)))
                .isEqualTo(expected);
        assertThat(VerifierTest.code(
                        Holder.ROOT.trusted().at(now.minus(Duration.ofMinutes(30))), WEB.ocspResponse(response)))
                .isEqualTo(UNUSABLE);
    }

    @Test
    void aNonceMustComeBack() throws IOException {
        OcspRequest request = ask(Holder.SERVER).randomNonce();
        byte[] fresh = OcspResponder.answer(directory, request.toDer(), Holder.SERVER, "V", DELEGATE);
        Verifier.Builder root = Holder.ROOT.trusted();

        assertThat(VerifierTest.code(root, WEB.ocspResponse(fresh, request))).isZero();
        assertThat(VerifierTest.code(root, WEB.ocspResponse(fresh, request.randomNonce())))
                .isEqualTo(UNUSABLE);
        assertThat(VerifierTest.code(root, WEB.ocspResponse(answer("V", DELEGATE), request)))
                .isEqualTo(UNUSABLE);
    }

    @Test
    void theCallbackSeesTheStatus() throws IOException {
        Verifier.Builder softFail = Holder.ROOT.trusted().callback(step -> step.passed() || step.code() == UNUSABLE);

        assertThat(VerifierTest.code(softFail, WEB.ocspResponse(new byte[0]))).isZero();
        assertThat(VerifierTest.code(softFail, WEB.ocspResponse(answer("R", DELEGATE))))
                .isEqualTo(REVOKED);
    }

    private List<Integer> chainVerdict(byte[]... responses) throws IOException {
        try (Verifier verifier = Holder.ROOT.trusted().build()) {
            verifier.verify(WEB.ocspResponsesForChain(List.of(responses))).close();
            return List.of();
        } catch (InvalidChainException e) {
            assertThat(e.subject())
                    .isEqualTo(Holder.SERVER.chain().get(e.depth()).subject());
            return List.of(e.code(), e.depth());
        }
    }

    @Test
    void eachCertificateBelowTheAnchorCanBeChecked() throws IOException {
        byte[] question = OcspRequest.of(Holder.ISSUER.certificate(), Holder.ROOT.certificate())
                .toDer();
        byte[] leaf = answer("V", DELEGATE);
        byte[] good = OcspResponder.answer(directory, question, Holder.ISSUER, "V", Holder.ROOT);
        byte[] revoked = OcspResponder.answer(directory, question, Holder.ISSUER, "R", Holder.ROOT);
        byte[] ownWord = OcspResponder.answer(directory, question, Holder.ISSUER, "V", Holder.ISSUER);

        assertThat(chainVerdict(good, leaf)).isEmpty();
        assertThat(chainVerdict(good, leaf, revoked)).containsExactly(REVOKED, 1);
        assertThat(chainVerdict(leaf, ownWord)).containsExactly(UNUSABLE, 1);
        assertThat(chainVerdict(leaf)).containsExactly(UNUSABLE, 1);
        assertThat(chainVerdict(good)).containsExactly(UNUSABLE, 0);
        assertThat(chainVerdict()).containsExactly(UNUSABLE, 0);
    }
}
