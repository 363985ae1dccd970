package org.libcrypto4j.benchmarks;

import java.io.IOException;
import java.io.StringReader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.PrivateKey;
import org.bouncycastle.asn1.pkcs.PrivateKeyInfo;
import org.bouncycastle.jce.provider.BouncyCastleProvider;
import org.bouncycastle.openssl.PEMParser;
import org.bouncycastle.openssl.jcajce.JcaPEMKeyConverter;
import org.libcrypto4j.pki.Bundle;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/** From PEM in memory to a key that is ready to use. */
@State(Scope.Thread)
public class Keys {
    @Param("")
    public String file = "";

    private final JcaPEMKeyConverter converter = new JcaPEMKeyConverter().setProvider(new BouncyCastleProvider());
    private byte[] pem;

    @Setup
    public void read() throws IOException {
        pem = Files.readAllBytes(Path.of(file));
    }

    @Benchmark
    public boolean ours() throws IOException {
        try (Bundle bundle = Bundle.read(pem)) {
            return bundle.privateKey().isOpen();
        }
    }

    @Benchmark
    public PrivateKey bouncyCastle() throws IOException {
        try (PEMParser parser = new PEMParser(new StringReader(new String(pem, StandardCharsets.US_ASCII)))) {
            return converter.getPrivateKey((PrivateKeyInfo) parser.readObject());
        }
    }
}
