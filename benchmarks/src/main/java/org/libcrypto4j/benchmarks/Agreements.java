package org.libcrypto4j.benchmarks;

import java.io.IOException;
import java.security.GeneralSecurityException;
import java.security.KeyPairGenerator;
import java.security.PrivateKey;
import java.security.Provider;
import java.security.PublicKey;
import javax.crypto.KeyAgreement;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/** X25519 with the JDK's key objects, and a new {@code KeyAgreement} each time. */
@State(Scope.Thread)
public class Agreements {
    private static final String ALGORITHM = "X25519";

    @Param("")
    public String peer = "";

    @Param("")
    public String file = "";

    private Provider provider;
    private PrivateKey own;
    private PublicKey other;

    @Setup
    public void open() throws IOException, GeneralSecurityException {
        provider = Providers.named(peer, "KeyAgreement." + ALGORITHM);
        own = Providers.keyPair(file).getPrivate();
        other = KeyPairGenerator.getInstance(ALGORITHM).generateKeyPair().getPublic();
    }

    @Benchmark
    public byte[] agree() throws GeneralSecurityException {
        KeyAgreement agreement = KeyAgreement.getInstance(ALGORITHM, provider);
        agreement.init(own);
        agreement.doPhase(other, true);
        return agreement.generateSecret();
    }
}
