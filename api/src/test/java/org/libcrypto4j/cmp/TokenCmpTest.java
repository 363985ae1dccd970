package org.libcrypto4j.cmp;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.pki.Bundle;
import org.libcrypto4j.testing.CmpMockServer;
import org.libcrypto4j.testing.SoftToken;

class TokenCmpTest {
    @ParameterizedTest
    @ValueSource(strings = {SoftToken.EC, SoftToken.RSA})
    void aKeyInATokenSignsTheRequestAndProvesPossession(String label, @TempDir Path directory) throws Exception {
        SoftToken token = SoftToken.shared();
        Path certificate = token.certificate(label);
        try (Bundle held = token.load(label);
                Bundle own = Bundle.read(certificate);
                CmpMockServer server = new CmpMockServer(
                        directory,
                        "-srv_cert",
                        Party.ROOT.certificateFile(directory),
                        "-srv_key",
                        Party.ROOT.keyFile(directory),
                        "-srv_trusted",
                        certificate,
                        "-srv_untrusted",
                        certificate,
                        "-rsp_cert",
                        certificate);
                CmpClient client = CmpClient.builder(
                                CmpEndpoint.of(server.uri()).direct())
                        .credentials(CmpCredentials.certificate(own.certificate(), held.privateKey()))
                        .trust(Party.ROOT.alone())
                        .log((_, _) -> {})
                        .build();
                Enrollment result = client.enroll(EnrollmentRequest.keyUpdate(held.privateKey()))) {
            assertThat(result.certificate()).isEqualTo(own.certificate());
        }
    }
}
