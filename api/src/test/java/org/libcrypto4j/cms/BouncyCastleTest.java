package org.libcrypto4j.cms;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayOutputStream;
import java.security.PrivateKey;
import java.security.Provider;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.List;
import org.bouncycastle.cert.X509CRLHolder;
import org.bouncycastle.cert.X509CertificateHolder;
import org.bouncycastle.cms.CMSAlgorithm;
import org.bouncycastle.cms.CMSAuthEnvelopedData;
import org.bouncycastle.cms.CMSAuthEnvelopedDataGenerator;
import org.bouncycastle.cms.CMSEnvelopedData;
import org.bouncycastle.cms.CMSEnvelopedDataGenerator;
import org.bouncycastle.cms.CMSProcessableByteArray;
import org.bouncycastle.cms.CMSSignedData;
import org.bouncycastle.cms.CMSSignedDataGenerator;
import org.bouncycastle.cms.RecipientId;
import org.bouncycastle.cms.RecipientInfoGenerator;
import org.bouncycastle.cms.RecipientInformationStore;
import org.bouncycastle.cms.jcajce.JcaSignerId;
import org.bouncycastle.cms.jcajce.JcaSimpleSignerInfoGeneratorBuilder;
import org.bouncycastle.cms.jcajce.JcaSimpleSignerInfoVerifierBuilder;
import org.bouncycastle.cms.jcajce.JceCMSContentEncryptorBuilder;
import org.bouncycastle.cms.jcajce.JceKeyAgreeAuthEnvelopedRecipient;
import org.bouncycastle.cms.jcajce.JceKeyAgreeEnvelopedRecipient;
import org.bouncycastle.cms.jcajce.JceKeyAgreeRecipientId;
import org.bouncycastle.cms.jcajce.JceKeyAgreeRecipientInfoGenerator;
import org.bouncycastle.cms.jcajce.JceKeyTransAuthEnvelopedRecipient;
import org.bouncycastle.cms.jcajce.JceKeyTransEnvelopedRecipient;
import org.bouncycastle.cms.jcajce.JceKeyTransRecipientId;
import org.bouncycastle.cms.jcajce.JceKeyTransRecipientInfoGenerator;
import org.bouncycastle.jce.provider.BouncyCastleProvider;
import org.bouncycastle.operator.OutputAEADEncryptor;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.pki.Certificate;
import org.libcrypto4j.pki.Crl;
import org.libcrypto4j.pki.Key;
import org.libcrypto4j.testing.Samples;
import org.libcrypto4j.x509.CrlBuilder;
import org.libcrypto4j.x509.Holder;
import org.libcrypto4j.x509.Verifier;

/** Signed and encrypted messages, in both directions against Bouncy Castle. */
class BouncyCastleTest {
    private static final Provider BC = new BouncyCastleProvider();
    private static final byte[] CONTENT = Samples.random(100_000);
    private static final List<Holder> BOTH = List.of(Holder.ALICE, Holder.BOB);

    private static boolean isRsa(Holder holder) {
        return holder.key().algorithm().equals("RSA");
    }

    @ParameterizedTest
    @ValueSource(strings = {"attached", "streamed", "detached"})
    void itVerifiesOurSignatures(String kind) throws Exception {
        CmsSigner signer =
                CmsSigner.of(Holder.ALICE.key(), Holder.ALICE.chain()).and(Holder.BOB.key(), Holder.BOB.chain());
        CMSSignedData message = switch (kind) {
            case "attached" -> new CMSSignedData(signer.sign(CONTENT));
            case "streamed" ->
                new CMSSignedData(signer.streaming().digest("SHA512").sign(CONTENT));
            default ->
                new CMSSignedData(
                        new CMSProcessableByteArray(CONTENT), signer.detached().sign(CONTENT));
        };

        assertThat(message.getSignedContent().getContent()).isEqualTo(CONTENT);
        assertThat(message.getCertificates().getMatches(null)).hasSize(4);
        for (Holder holder : BOTH) {
            X509Certificate certificate = holder.certificate().toJdk();
            assertThat(message.getSignerInfos()
                            .get(new JcaSignerId(certificate))
                            .verify(new JcaSimpleSignerInfoVerifierBuilder().build(certificate)))
                    .isTrue();
        }
    }

    private static byte[] sign(boolean attached, Crl crl) throws Exception {
        CMSSignedDataGenerator generator = new CMSSignedDataGenerator();
        for (Holder holder : BOTH) {
            generator.addSignerInfoGenerator(new JcaSimpleSignerInfoGeneratorBuilder()
                    .setProvider(BC)
                    .build(
                            isRsa(holder) ? "SHA256withRSAandMGF1" : "SHA384withECDSA",
                            holder.key().toJdkPrivateKey(),
                            holder.certificate().toJdk()));
            generator.addCertificate(
                    new X509CertificateHolder(holder.certificate().toDer()));
        }
        generator.addCertificate(
                new X509CertificateHolder(Holder.ISSUER.certificate().toDer()));
        generator.addCRL(new X509CRLHolder(crl.toDer()));
        return generator
                .generate(new CMSProcessableByteArray(CONTENT), attached)
                .getEncoded();
    }

    @Test
    void weVerifyItsSignaturesWithTheirCrls() throws Exception {
        try (Verifier verifier = Holder.ROOT.trusted().requireCrlForLeaf().build();
                SignedMessage attached = CmsVerifier.of(verifier).verify(sign(true, Holder.ISSUER.revoke()));
                SignedMessage detached =
                        CmsVerifier.of(verifier).verifyDetached(sign(false, Holder.ISSUER.revoke()), CONTENT)) {
            byte[] revoked = sign(true, Holder.ISSUER.revoke(Holder.BOB));

            assertThat(attached.content()).isEqualTo(CONTENT);
            assertThat(detached.signers()).hasSize(2);
            assertThatThrownBy(() -> CmsVerifier.of(verifier).verify(revoked))
                    .hasMessageEndingWith("certificate revoked");
        }
    }

    @Test
    void anOldCrlInTheMessageDoesNotHideARevocation() throws Exception {
        Instant now = Instant.now();
        try (Crl old = CrlBuilder.create()
                        .validity(now.minusSeconds(3600), now.plusSeconds(3600))
                        .issue(Holder.ISSUER.key(), Holder.ISSUER.certificate());
                Verifier knowing = Holder.ROOT
                        .trusted()
                        .requireCrlForLeaf()
                        .crls(List.of(Holder.ISSUER.revoke(Holder.BOB)))
                        .build();
                Verifier behind = Holder.ROOT
                        .trusted()
                        .requireCrlForLeaf()
                        .crls(List.of(old))
                        .build()) {
            assertThatThrownBy(() -> CmsVerifier.of(knowing).verify(sign(true, old)))
                    .hasMessageEndingWith("certificate revoked");
            assertThatThrownBy(() -> CmsVerifier.of(behind).verify(sign(true, Holder.ISSUER.revoke(Holder.BOB))))
                    .hasMessageEndingWith("certificate revoked");
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void itDecryptsOurMessages(boolean streams) throws Exception {
        CmsEncryptor encryptor = CmsEncryptor.to(List.of(Holder.ALICE.certificate(), Holder.BOB.certificate()));
        if (streams) {
            encryptor.streaming().oaep("SHA256");
        }
        RecipientInformationStore gcm = new CMSAuthEnvelopedData(encryptor.encrypt(CONTENT)).getRecipientInfos();
        RecipientInformationStore cbc =
                new CMSEnvelopedData(encryptor.cipher("AES-256-CBC").encrypt(CONTENT)).getRecipientInfos();
        RecipientId alice =
                new JceKeyAgreeRecipientId(Holder.ALICE.certificate().toJdk());
        RecipientId bob = new JceKeyTransRecipientId(Holder.BOB.certificate().toJdk());
        PrivateKey ec = Holder.ALICE.key().toJdkPrivateKey();
        PrivateKey rsa = Holder.BOB.key().toJdkPrivateKey();

        assertThat(List.of(
                        gcm.get(alice).getContent(new JceKeyAgreeAuthEnvelopedRecipient(ec).setProvider(BC)),
                        gcm.get(bob).getContent(new JceKeyTransAuthEnvelopedRecipient(rsa).setProvider(BC)),
                        cbc.get(alice).getContent(new JceKeyAgreeEnvelopedRecipient(ec).setProvider(BC)),
                        cbc.get(bob).getContent(new JceKeyTransEnvelopedRecipient(rsa).setProvider(BC))))
                .allSatisfy(content -> assertThat(content).isEqualTo(CONTENT));
    }

    private static RecipientInfoGenerator recipient(Holder holder) throws Exception {
        if (isRsa(holder)) {
            return new JceKeyTransRecipientInfoGenerator(holder.certificate().toJdk());
        }
        Key own = Holder.generate("EC");
        return new JceKeyAgreeRecipientInfoGenerator(
                        CMSAlgorithm.ECDH_SHA256KDF,
                        own.toJdkPrivateKey(),
                        own.toJdkPublicKey(),
                        CMSAlgorithm.AES128_WRAP)
                .addRecipient(holder.certificate().toJdk())
                .setProvider(BC);
    }

    @Test
    void weDecryptItsMessages() throws Exception {
        for (Holder holder : BOTH) {
            CMSAuthEnvelopedDataGenerator gcm = new CMSAuthEnvelopedDataGenerator();
            CMSEnvelopedDataGenerator cbc = new CMSEnvelopedDataGenerator();
            gcm.addRecipientInfoGenerator(recipient(holder));
            cbc.addRecipientInfoGenerator(recipient(holder));
            CMSProcessableByteArray content = new CMSProcessableByteArray(CONTENT);
            var sealing = (OutputAEADEncryptor) new JceCMSContentEncryptorBuilder(CMSAlgorithm.AES128_GCM)
                    .setProvider(BC)
                    .build();
            var padding = new JceCMSContentEncryptorBuilder(CMSAlgorithm.AES128_CBC)
                    .setProvider(BC)
                    .build();
            CmsDecryptor decryptor = CmsDecryptor.of(holder.key(), holder.certificate());

            assertThat(decryptor.decrypt(gcm.generate(content, sealing).getEncoded()))
                    .isEqualTo(CONTENT);
            assertThat(decryptor.decrypt(cbc.generate(content, padding).getEncoded()))
                    .isEqualTo(CONTENT);
        }
    }

    @ParameterizedTest
    @CsvSource({"P-256, false", "P-384, true", "P-521, true"})
    void agreeingInStepsOpensItsMessages(String curve, boolean withKeyingMaterial) throws Exception {
        try (Key key = Key.generate("EC", curve);
                Key sender = Key.generate("EC", curve)) {
            Certificate certificate =
                    Holder.ROOT.issue(key, it -> it.smime("carol@example.org")).certificate();
            CMSEnvelopedDataGenerator generator = new CMSEnvelopedDataGenerator();
            generator.addRecipientInfoGenerator(recipient(Holder.ALICE));
            generator.addRecipientInfoGenerator(recipient(Holder.BOB));
            generator.addRecipientInfoGenerator(new JceKeyAgreeRecipientInfoGenerator(
                            CMSAlgorithm.ECDH_SHA384KDF,
                            sender.toJdkPrivateKey(),
                            sender.toJdkPublicKey(),
                            CMSAlgorithm.AES256_WRAP)
                    .setUserKeyingMaterial(withKeyingMaterial ? Samples.random(64) : null)
                    .addRecipient(certificate.toJdk())
                    .setProvider(BC));
            var padding = new JceCMSContentEncryptorBuilder(CMSAlgorithm.AES128_CBC)
                    .setProvider(BC)
                    .build();
            byte[] message = generator
                    .generate(new CMSProcessableByteArray(CONTENT), padding)
                    .getEncoded();
            ByteArrayOutputStream content = new ByteArrayOutputStream();

            try (Incoming incoming = Incoming.parse(message, new Incoming.Setting(LibraryContext.system(), List.of()));
                    Message unlocked = new KeyAgreement(key, null, LibraryContext.system())
                            .unlock(incoming.message())
                            .orElseThrow();
                    Pipeline cipher = Call.get(call -> Pipeline.into(content, call, unlocked::filters, "decrypt"))) {
                cipher.write(unlocked.content().orElseThrow());
                cipher.finish("decrypt");
            }
            assertThat(content.toByteArray()).isEqualTo(CONTENT);
        }
    }
}
