package org.libcrypto4j.testcontainers;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.net.URI;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Stream;
import org.libcrypto4j.cmp.CmpClient;
import org.libcrypto4j.cmp.CmpCredentials;
import org.libcrypto4j.cmp.Enrollment;
import org.libcrypto4j.cmp.EnrollmentRequest;
import org.libcrypto4j.cmp.RevocationRequest;
import org.libcrypto4j.pki.Certificate;
import org.libcrypto4j.pki.Key;

/** A CMP server's client, as a program that can run in that server's network. */
final class CmpProbe {
    private static final HexFormat HEX = HexFormat.of();

    private CmpProbe() {}

    /** With a secret the client enrolls by it. Without one it signs a key update and a revocation. */
    static String[] arguments(OpenSslServer server, String... secret) throws GeneralSecurityException {
        Stream<String> given = Stream.of(
                server.uri().toString(),
                HEX.formatHex(server.clientKey().getEncoded()),
                HEX.formatHex(server.clientCertificate().getEncoded()),
                HEX.formatHex(server.rootCertificate().getEncoded()));
        return Stream.concat(given, Stream.of(secret)).toArray(String[]::new);
    }

    static void main(String[] arguments) throws Exception {
        CmpClient.Builder settings = CmpClient.builder(URI.create(arguments[0]));
        var keySpec = new PKCS8EncodedKeySpec(HEX.parseHex(arguments[1]));
        try (Key key = Key.of(KeyFactory.getInstance("EC").generatePrivate(keySpec));
                Certificate own = certificate(arguments[2]);
                Certificate root = certificate(arguments[3])) {
            if (arguments.length > 4) {
                enroll(settings, key, own, arguments[4]);
            } else {
                updateAndRevoke(settings, key, own, root);
            }
        }
    }

    private static void enroll(CmpClient.Builder settings, Key key, Certificate own, String secret) throws Exception {
        try (CmpClient client = settings.credentials(CmpCredentials.secret("device", secret.toCharArray()))
                        // The mock of 3.5 would delay the confirmation too, for which a client on 3.0 cannot poll.
                        .implicitConfirm()
                        .build();
                Enrollment result = client.enroll(EnrollmentRequest.initialization(key)
                        .subject(own.toJdk().getSubjectX500Principal()))) {
            assertThat(result.certificate()).isEqualTo(own);
        }
    }

    private static void updateAndRevoke(CmpClient.Builder settings, Key key, Certificate own, Certificate root)
            throws IOException {
        try (CmpClient client = settings.credentials(CmpCredentials.certificate(own, key, List.of()))
                        .trust(List.of(root))
                        .verifyIssued(List.of(root))
                        .build();
                Enrollment result = client.enroll(EnrollmentRequest.keyUpdate(key))) {
            assertThat(result.certificate()).isEqualTo(own);
            assertThat(client.revoke(RevocationRequest.of(own)).toString()).containsIgnoringCase("accepted");
        }
    }

    private static Certificate certificate(String hex) throws GeneralSecurityException, IOException {
        return Certificate.of((X509Certificate) CertificateFactory.getInstance("X.509")
                .generateCertificate(new ByteArrayInputStream(HEX.parseHex(hex))));
    }
}
