package org.libcrypto4j.benchmarks;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.cert.CertPath;
import java.security.cert.CertPathValidator;
import java.security.cert.CertPathValidatorResult;
import java.security.cert.CertificateFactory;
import java.security.cert.PKIXParameters;
import java.security.cert.TrustAnchor;
import java.security.cert.X509Certificate;
import java.util.List;
import java.util.stream.Collectors;
import org.libcrypto4j.pki.Bundle;
import org.libcrypto4j.pki.Certificate;
import org.libcrypto4j.x509.Verifier;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/**
 * Verifying certificates that are parsed already, and reading roots. The JDK remembers both the certificates that it
 * has parsed and the signatures that it has checked, so after the first time its figures are those of its caches.
 */
@State(Scope.Thread)
public class Certificates {
    @Param("")
    public String chain = "";

    @Param("")
    public String roots = "";

    private Bundle bundle;
    private List<Certificate> certificates;
    private Verifier verifier;
    private CertPath path;
    private PKIXParameters parameters;

    @Setup
    public void open() throws IOException, GeneralSecurityException {
        bundle = Bundle.read(Path.of(chain));
        certificates = bundle.certificates();
        verifier = Verifier.builder().trust(Path.of(roots)).build();
        path = CertificateFactory.getInstance("X.509").generateCertPath(parse(chain));
        parameters = loadInJdk();
    }

    @Benchmark
    public void verify() throws IOException {
        verifier.verify(certificates).close();
    }

    @Benchmark
    public CertPathValidatorResult verifyInJdk() throws GeneralSecurityException {
        return CertPathValidator.getInstance("PKIX").validate(path, parameters);
    }

    @Benchmark
    public void load() throws IOException {
        Verifier.builder().trust(Path.of(roots)).build().close();
    }

    @Benchmark
    public PKIXParameters loadInJdk() throws IOException, GeneralSecurityException {
        PKIXParameters loaded = new PKIXParameters(
                parse(roots).stream().map(root -> new TrustAnchor(root, null)).collect(Collectors.toSet()));
        loaded.setRevocationEnabled(false);
        return loaded;
    }

    private static List<X509Certificate> parse(String file) throws IOException, GeneralSecurityException {
        InputStream input = new ByteArrayInputStream(Files.readAllBytes(Path.of(file)));
        return CertificateFactory.getInstance("X.509").generateCertificates(input).stream()
                .map(X509Certificate.class::cast)
                .toList();
    }
}
