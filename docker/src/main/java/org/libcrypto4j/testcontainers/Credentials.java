package org.libcrypto4j.testcontainers;

import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.PrivateKey;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.testcontainers.containers.Container.ExecResult;

/** The client's share of the certificates that a container's own {@code openssl} makes for a server. */
record Credentials(X509Certificate root, X509Certificate client, PrivateKey clientKey) {
    static final String ROOT = "/tmp/root.pem";
    static final String SERVER = "/tmp/server.pem";
    static final String SERVER_KEY = "/tmp/server.key";
    static final String CLIENT = "/tmp/client.pem";
    private static final String CLIENT_KEY = "/tmp/client.key";
    private static final String ROOT_KEY = "/tmp/root.key";

    /** Without the distribution's configuration, whose extensions would make each certificate an authority. */
    private static final String REQUEST =
            "req -config /dev/null -x509 -days 30 -noenc -newkey ec -pkeyopt ec_paramgen_curve:P-256";

    static Credentials make(OpenSslContainer container, String host) throws IOException, InterruptedException {
        certify(container, "root", ROOT, ROOT_KEY, "basicConstraints=critical,CA:true", "keyUsage=keyCertSign,cRLSign");
        certify(container, "server", SERVER, SERVER_KEY, "keyUsage=digitalSignature", alternativeNames(host));
        certify(container, "client", CLIENT, CLIENT_KEY, "keyUsage=digitalSignature");
        try {
            return new Credentials(certificate(container, ROOT), certificate(container, CLIENT), key(container));
        } catch (GeneralSecurityException e) {
            throw new IOException("Cannot read the certificates that the container has made", e);
        }
    }

    /** The engine's host is a name, an IPv4 address, or an IPv6 address with or without brackets. */
    static String alternativeNames(String host) {
        return Stream.of("localhost", "127.0.0.1", "::1", host.replaceAll("^\\[|]$", ""))
                .distinct()
                .map(name -> (name.matches("[\\d.]+|.*:.*") ? "IP:" : "DNS:") + name)
                .collect(Collectors.joining(",", "subjectAltName=", ""));
    }

    private static void certify(OpenSslContainer container, String name, String file, String key, String... extensions)
            throws IOException, InterruptedException {
        List<String> command = new ArrayList<>(List.of(REQUEST.split(" ", -1)));
        command.addAll(List.of("-subj", "/CN=" + name, "-out", file, "-keyout", key));
        if (!file.equals(ROOT)) {
            command.addAll(List.of("-CA", ROOT, "-CAkey", ROOT_KEY));
        }
        for (String extension : extensions) {
            command.addAll(List.of("-addext", extension));
        }
        ExecResult result = container.openssl(command.toArray(String[]::new));
        if (result.getExitCode() != 0) {
            throw new IOException("Cannot make the " + name + " certificate, which takes the openssl command of 3.0 or"
                    + " later in the image:\n" + result.getStdout() + result.getStderr());
        }
    }

    private static X509Certificate certificate(OpenSslContainer container, String file)
            throws GeneralSecurityException {
        CertificateFactory factory = CertificateFactory.getInstance("X.509");
        return (X509Certificate) container.copyFileFromContainer(file, factory::generateCertificate);
    }

    private static PrivateKey key(OpenSslContainer container) throws GeneralSecurityException {
        byte[] pem = container.copyFileFromContainer(CLIENT_KEY, InputStream::readAllBytes);
        String base64 = new String(pem, StandardCharsets.US_ASCII).replaceAll("-----.*-----|\\s", "");
        return KeyFactory.getInstance("EC")
                .generatePrivate(new PKCS8EncodedKeySpec(Base64.getDecoder().decode(base64)));
    }
}
