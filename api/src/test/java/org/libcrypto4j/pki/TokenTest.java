package org.libcrypto4j.pki;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.testing.SoftToken;

class TokenTest {
    @ParameterizedTest
    @ValueSource(strings = {SoftToken.EC, SoftToken.RSA})
    void aKeyLoadsByItsUri(String label) throws Exception {
        SoftToken token = SoftToken.shared();
        try (Bundle held = token.load(label);
                Bundle own = Bundle.read(token.certificate(label))) {
            assertThat(held.privateKey().toJdkPublicKey()).isEqualTo(own.certificate().toJdk().getPublicKey());
            assertThat(own.certificate().matches(held.privateKey())).isTrue();
        }
    }
}
