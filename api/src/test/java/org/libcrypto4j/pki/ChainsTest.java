package org.libcrypto4j.pki;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.security.KeyStore;
import java.security.KeyStoreException;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.libcrypto4j.testing.Samples;

/** Certificates go by their serial numbers. */
class ChainsTest {
    @BeforeAll
    static void issue() {
        for (String key : List.of("old", "root", "middle", "end")) {
            Fixtures.openssl("genpkey -algorithm EC -pkeyopt group:P-256 -out c-" + key);
        }
        issue(1, "old", "-key c-old", 9);
        issue(2, "root", "-key c-root", 9);
        issue(3, "root", "-key c-root", -1);
        issue(4, "root", "-CA c1 -CAkey c-old", 9);
        issue(5, "middle", "-CA c2 -CAkey c-root", 9);
        issue(6, "middle", "-CA c2 -CAkey c-root", -1);
        issue(7, "end", "-CA c5 -CAkey c-middle", 9);
        issue(8, "end", "-CA c5 -CAkey c-middle", -1);
        issue(9, "middle", "-CA c1 -CAkey c-old", 9);
    }

    @ParameterizedTest
    @CsvSource({
        "c1 c2 c3 c4 c5 c6 c7 c8,7 5 2",
        "c1 c2 c3 c4 c5 c6 c7 c8 c-end,7 5 2",
        "c1 c3 c4 c5 c7,7 5 4 1",
        "c2 c5 c7 c9,7 5 2",
        "c1 c3 c5 c7 c9,7 9 1",
        "c1 c2 c5,5 2",
        "c1 c4 c6 c8,8 6 4 1",
        "c4 c8,8",
        "c2 c3,2"
    })
    void theChainIsTheSameInAnyOrder(String files, String serials) throws IOException {
        List<String> names = Arrays.asList(files.split(" ", -1));
        Random random = new Random(1);
        for (int i = 0; i < 20; i++) {
            Collections.shuffle(names, random);
            try (Bundle bundle =
                    Bundle.read(Samples.utf8(names.stream().map(Fixtures::text).collect(Collectors.joining())))) {
                assertThat(bundle.chain().stream()
                                .map(each -> each.serialNumber().toString()))
                        .as("from %s", names)
                        .containsExactly(serials.split(" ", -1));
            }
        }
    }

    @Test
    void aRejectedCertificateStaysRejected() throws Exception {
        String trusted = Samples.text(Fixtures.openssl("x509 -in c1 -addtrust serverAuth -trustout"));
        byte[] rejected = Fixtures.openssl("x509 -in c2 -addreject anyExtendedKeyUsage -trustout");

        try (Bundle bundle = Bundle.read(Samples.utf8(trusted + Fixtures.text("c2") + Samples.text(rejected)))) {
            KeyStore store = bundle.toKeyStore("secret".toCharArray());

            assertThat(bundle.certificates())
                    .extracting(Certificate::isRejected)
                    .containsExactly(false, false, true);
            assertThat(bundle.certificates().getLast().toPem()).isEqualTo(rejected);
            assertThat(store.size()).isOne();
            assertThat(store.getCertificate("certificate-1"))
                    .isEqualTo(bundle.certificates().getFirst().toJdk());
        }
        try (Bundle withKey = Bundle.read(Samples.utf8(Samples.text(rejected) + Fixtures.text("c-root")))) {
            assertThatThrownBy(() -> withKey.toKeyStore("secret".toCharArray())).isInstanceOf(KeyStoreException.class);
        }
    }

    private static void issue(int serial, String name, String signer, int days) {
        byte[] request = Fixtures.openssl("req -new -key c-%s -subj /CN=%s -addext basicConstraints=CA:%b"
                .formatted(name, name, !name.equals("end")));
        // Some versions of the command refuse a negative number of days, and some lack the options for dates.
        String validity =
                days > 0 || !Samples.text(Fixtures.openssl("version")).matches("(?s)OpenSSL (3\\.[4-9]|[4-9]).*")
                        ? "-days " + days
                        : "-not_before 20200101000000Z -not_after 20210101000000Z";
        Fixtures.openssl(
                "x509 -req -copy_extensions copy %s -set_serial %d %s -out c%d"
                        .formatted(signer, serial, validity, serial),
                request);
    }
}
