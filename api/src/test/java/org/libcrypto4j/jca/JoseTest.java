package org.libcrypto4j.jca;

import static org.assertj.core.api.Assertions.assertThat;
import static org.libcrypto4j.jca.Peers.OURS;

import com.nimbusds.jose.EncryptionMethod;
import com.nimbusds.jose.JWEAlgorithm;
import com.nimbusds.jose.JWEHeader;
import com.nimbusds.jose.JWEObject;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.JWSSigner;
import com.nimbusds.jose.JWSVerifier;
import com.nimbusds.jose.Payload;
import com.nimbusds.jose.crypto.ECDSASigner;
import com.nimbusds.jose.crypto.ECDSAVerifier;
import com.nimbusds.jose.crypto.MACSigner;
import com.nimbusds.jose.crypto.MACVerifier;
import com.nimbusds.jose.crypto.RSADecrypter;
import com.nimbusds.jose.crypto.RSAEncrypter;
import com.nimbusds.jose.crypto.RSASSASigner;
import com.nimbusds.jose.crypto.RSASSAVerifier;
import com.nimbusds.jose.jwk.Curve;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.SignedJWT;
import java.security.KeyPair;
import java.security.Provider;
import java.security.interfaces.ECPublicKey;
import java.security.interfaces.RSAPublicKey;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.testing.Samples;
import org.libcrypto4j.testing.SoftToken;

/** A real user: Nimbus JOSE, with keys of the JDK's and keys in a token. */
class JoseTest {
    @ParameterizedTest
    @ValueSource(strings = {"RS256", "PS384", "ES256", "HS512"})
    void aTokenIsSignedByOneProviderAndVerifiedByTheOther(String algorithm) throws Exception {
        KeyPair pair = Peers.jdkPair(algorithm.startsWith("E") ? "secp256r1" : "RSA");

        assertSignsAndVerifies(algorithm, pair, OURS, null);
        assertSignsAndVerifies(algorithm, pair, null, OURS);
    }

    @ParameterizedTest
    @ValueSource(strings = {"RS256", "PS256", "ES256"})
    void aKeyInSoftHsmSigns(String algorithm) throws Exception {
        OpenSslProvider provider = new OpenSslProvider(TokenKeyTest.settings().build());
        KeyPair pair = TokenKeyTest.pair(algorithm.startsWith("E") ? SoftToken.EC : SoftToken.RSA, provider);

        assertSignsAndVerifies(algorithm, pair, provider, null);
        assertSignsAndVerifies(algorithm, pair, provider, provider);
    }

    @Test
    void whatTheJdkEncryptsIsDecrypted() throws Exception {
        KeyPair pair = Peers.jdkPair("RSA");
        for (EncryptionMethod method : List.of(EncryptionMethod.A256GCM, EncryptionMethod.A128CBC_HS256)) {
            JWEObject sent = new JWEObject(new JWEHeader(JWEAlgorithm.RSA_OAEP_256, method), new Payload("hello"));
            sent.encrypt(new RSAEncrypter((RSAPublicKey) pair.getPublic()));
            RSADecrypter decrypter = new RSADecrypter(pair.getPrivate());
            decrypter.getJCAContext().setKeyEncryptionProvider(OURS);
            decrypter.getJCAContext().setContentEncryptionProvider(OURS);
            decrypter.getJCAContext().setMACProvider(OURS);
            JWEObject received = JWEObject.parse(sent.serialize());
            received.decrypt(decrypter);

            assertThat(received.getPayload()).hasToString("hello");
        }
    }

    private static void assertSignsAndVerifies(String algorithm, KeyPair pair, Provider signing, Provider verifying)
            throws Exception {
        byte[] secret = Samples.random(64);
        JWSSigner signer = switch (algorithm.charAt(0)) {
            case 'E' -> new ECDSASigner(pair.getPrivate(), Curve.P_256);
            case 'H' -> new MACSigner(secret);
            default -> new RSASSASigner(pair.getPrivate());
        };
        JWSVerifier verifier = switch (algorithm.charAt(0)) {
            case 'E' -> new ECDSAVerifier((ECPublicKey) pair.getPublic());
            case 'H' -> new MACVerifier(secret);
            default -> new RSASSAVerifier((RSAPublicKey) pair.getPublic());
        };
        signer.getJCAContext().setProvider(signing);
        verifier.getJCAContext().setProvider(verifying);
        SignedJWT token = new SignedJWT(
                new JWSHeader(JWSAlgorithm.parse(algorithm)),
                new JWTClaimsSet.Builder().subject("alice").build());
        token.sign(signer);
        SignedJWT forged =
                new SignedJWT(token.getHeader().toBase64URL(), new Payload("{}").toBase64URL(), token.getSignature());

        assertThat(SignedJWT.parse(token.serialize()).verify(verifier)).isTrue();
        assertThat(forged.verify(verifier)).isFalse();
    }
}
