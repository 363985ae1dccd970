package org.libcrypto4j.safety;

import static org.assertj.core.api.Assertions.assertThat;
import static org.libcrypto4j.safety.Scenario.failing;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.bio.MemoryBio;
import org.libcrypto4j.bio.NullBio;
import org.libcrypto4j.bio.WouldBlockException;
import org.libcrypto4j.cms.CmsDecryptor;
import org.libcrypto4j.cms.CmsEncryptor;
import org.libcrypto4j.cms.CmsFormat;
import org.libcrypto4j.cms.CmsSigner;
import org.libcrypto4j.cms.CmsVerifier;
import org.libcrypto4j.cms.SignedMessage;
import org.libcrypto4j.internal.asn1.Der;
import org.libcrypto4j.pki.Bundle;
import org.libcrypto4j.pki.Certificate;
import org.libcrypto4j.pki.Crl;
import org.libcrypto4j.pki.Key;
import org.libcrypto4j.testing.Samples;
import org.libcrypto4j.x509.Holder;
import org.libcrypto4j.x509.InvalidChainException;
import org.libcrypto4j.x509.VerificationCallback;
import org.libcrypto4j.x509.Verifier;

final class CmsScenarios {
    private static final byte[] CONTENT = Samples.random(5_000);

    private CmsScenarios() {}

    static List<Scenario> all() throws IOException {
        byte[] detached = signer().detached().sign(CONTENT);
        byte[] forged = encryptor(Holder.ALICE).encrypt(CONTENT);
        forged[forged.length - 1] ^= 1;
        byte[] mail = signer().detached().format(CmsFormat.SMIME).sign(CONTENT);
        Crl crl = Holder.ISSUER.revoke();
        byte[] withCrl = carrying(signer().sign(CONTENT), crl);
        return List.of(
                signing("DER", signer()),
                signing("streamed PEM", signer().streaming().format(CmsFormat.PEM)),
                signing("multipart", signer().detached().format(CmsFormat.SMIME)),
                encrypting("for EC", Holder.ALICE, encryptor(Holder.ALICE)),
                encrypting(
                        "streamed for RSA",
                        Holder.BOB,
                        encryptor(Holder.BOB).oaep("SHA256").streaming()),
                encrypting(
                        "CBC",
                        Holder.ALICE,
                        encryptor(Holder.ALICE).cipher("AES-128-CBC").streaming()),
                new Scenario("a CRL in the message", () -> verifyWithCrl(withCrl, crl)),
                failing("other content", IOException.class, () -> verifyDetached(Holder.ROOT, detached, new byte[1])),
                failing(
                        "a stranger",
                        InvalidChainException.class,
                        () -> verifyDetached(Holder.STRANGER, detached, CONTENT)),
                failing(
                        "a wrong tag",
                        IOException.class,
                        () -> decryptor(Holder.ALICE).decrypt(forged)),
                failing(
                        "another recipient",
                        IOException.class,
                        () -> decryptor(Holder.SERVER).decrypt(forged)),
                failing(
                        "cut mail",
                        IOException.class,
                        () -> verifyDetached(Holder.ROOT, Arrays.copyOf(mail, 400), CONTENT)),
                failing(
                        "over the limit",
                        IOException.class,
                        () -> signer().definiteLengths(100).sign(CONTENT)),
                failing("a source that would block", WouldBlockException.class, CmsScenarios::signUnfinished));
    }

    /** One of the four operations, with a message for it in a BIO. */
    static List<Object> subjects(Misuse misuse) throws IOException {
        Key key = misuse.keep(Bundle.read(Documents.KEY)).privateKey();
        List<Certificate> own = misuse.keep(Bundle.read(Documents.CERTIFICATE)).certificates();
        CmsSigner signer = CmsSigner.of(key, own);
        CmsEncryptor encryptor = CmsEncryptor.to(own);
        Verifier.Builder trust =
                Verifier.builder().trust(own).callback(misuse.mischief.implement(VerificationCallback.class));
        return switch (misuse.random.nextInt(4)) {
            case 0 -> List.of(signer);
            case 1 -> List.of(encryptor);
            case 2 -> List.of(CmsDecryptor.of(key), misuse.keep(MemoryBio.of(encryptor.encrypt(CONTENT))));
            default ->
                List.of(CmsVerifier.of(misuse.keep(trust.build())), misuse.keep(MemoryBio.of(signer.sign(CONTENT))));
        };
    }

    private static CmsSigner signer() {
        return CmsSigner.of(Holder.ALICE.key(), Holder.ALICE.chain().subList(0, 2));
    }

    private static CmsEncryptor encryptor(Holder recipient) {
        return CmsEncryptor.to(recipient.alone());
    }

    private static CmsDecryptor decryptor(Holder recipient) {
        return CmsDecryptor.of(recipient.key(), recipient.certificate());
    }

    private static Scenario signing(String name, CmsSigner signer) {
        return new Scenario("signing " + name, () -> {
            byte[] message = signer.sign(CONTENT);
            Scenario.readBack(() -> {
                try (Verifier verifier = Holder.ROOT.trusted().build();
                        SignedMessage signed = CmsVerifier.of(verifier).verify(message)) {
                    assertThat(signed.content()).isEqualTo(CONTENT);
                }
            });
        });
    }

    private static Scenario encrypting(String name, Holder recipient, CmsEncryptor encryptor) {
        CmsDecryptor decryptor = decryptor(recipient);
        return new Scenario("encrypting " + name, () -> {
            byte[] message = encryptor.encrypt(CONTENT);
            Scenario.readBack(() -> assertThat(decryptor.decrypt(message)).isEqualTo(CONTENT));
        });
    }

    private static void verifyDetached(Holder root, byte[] signature, byte[] content) throws IOException {
        try (Verifier verifier = root.trusted().build()) {
            CmsVerifier.of(verifier).verifyDetached(signature, content).close();
        }
    }

    private static byte[] carrying(byte[] message, Crl crl) {
        Der whole = Der.of(message);
        List<byte[]> fields = new ArrayList<>(
                whole.child(1).child(0).fields().stream().map(Der::encoded).toList());
        fields.add(fields.size() - 1, Der.element(Der.CONTEXT_1, crl.toDer()));
        return Der.sequence(
                whole.child(0).encoded(), Der.element(Der.CONTEXT_0, Der.sequence(fields.toArray(byte[][]::new))));
    }

    private static void verifyWithCrl(byte[] message, Crl own) throws IOException {
        try (Verifier verifier =
                Holder.ROOT.trusted().requireCrlForLeaf().crls(List.of(own)).build()) {
            CmsVerifier.of(verifier).verify(message).close();
        }
    }

    private static void signUnfinished() throws IOException {
        try (Bio source = MemoryBio.create();
                Bio sink = NullBio.create()) {
            source.outputStream().write(CONTENT);
            signer().streaming().sign(source, sink);
        }
    }
}
