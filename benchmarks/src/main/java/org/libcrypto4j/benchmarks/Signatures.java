package org.libcrypto4j.benchmarks;

import java.io.IOException;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.Provider;
import java.security.Signature;
import java.security.SignatureException;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/** As a library for tokens signs: with the JDK's key objects, and a new {@code Signature} for each message. */
@State(Scope.Benchmark)
public class Signatures {
    @Param("")
    public String peer = "";

    @Param("")
    public String algorithm = "";

    @Param("")
    public String file = "";

    private final byte[] message = Data.random(Data.MESSAGE);
    private Provider provider;
    private KeyPair keys;
    private byte[] signed;

    @Setup
    public void open() throws IOException, GeneralSecurityException {
        provider = Providers.named(peer, "Signature." + algorithm);
        keys = Providers.keyPair(file);
        signed = sign();
    }

    @Benchmark
    public byte[] sign() throws GeneralSecurityException {
        Signature signature = Signature.getInstance(algorithm, provider);
        signature.initSign(keys.getPrivate());
        signature.update(message);
        return signature.sign();
    }

    @Benchmark
    public void verify() throws GeneralSecurityException {
        Signature signature = Signature.getInstance(algorithm, provider);
        signature.initVerify(keys.getPublic());
        signature.update(message);
        if (!signature.verify(signed)) {
            throw new SignatureException("A good signature was refused");
        }
    }
}
