package org.libcrypto4j.jca;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.libcrypto4j.jca.Peers.OURS;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.security.KeyStoreException;
import java.security.PrivateKey;
import java.security.UnrecoverableKeyException;
import java.util.Collections;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.libcrypto4j.testing.Command;
import org.libcrypto4j.tls.Authority;

class KeyStoreTest {
    @TempDir
    Path directory;

    @Test
    void aServerTakesItsPemFilesAsTheyAre() throws Exception {
        KeyStore own = load(Authority.LOCALHOST.write(directory.resolve("server.pem")), null);
        KeyStore trusted = load(
                Files.write(
                        directory.resolve("root"),
                        Authority.ROOT.chain().getFirst().getEncoded()),
                null);

        assertThat(Collections.list(own.aliases())).containsExactly("key-1");
        assertThat(own.getCertificateChain("KEY-1")).containsExactlyElementsOf(Authority.LOCALHOST.sent());
        assertThat(own.getKey("key-1", null)).isEqualTo(Authority.LOCALHOST.key());
        assertThat(trusted.getCertificateAlias(Authority.ROOT.chain().getFirst()))
                .isEqualTo("certificate-1");
        assertThat(trusted.getEntry("certificate-1", null)).isInstanceOf(KeyStore.TrustedCertificateEntry.class);
        Handshakes.talk(Handshakes.context(own, trusted), "TLS_AES_128_GCM_SHA256");
    }

    @Test
    void eachOfSeveralKeysHasItsOwnChain() throws Exception {
        Authority other = Authority.ROOT.leaf("other");
        String text = Files.readString(other.write(directory.resolve("a")))
                + Files.readString(Authority.LOCALHOST.write(directory.resolve("b")));
        KeyStore store = load(Files.writeString(directory.resolve("both"), text), null);

        assertThat(store.size()).isEqualTo(2);
        assertThat(store.getCertificateChain("key-1")).containsExactlyElementsOf(other.sent());
        assertThat(store.getCertificateChain("key-2")).containsExactlyElementsOf(Authority.LOCALHOST.sent());
    }

    @Test
    void anEncryptedFileNeedsItsPassword() throws Exception {
        Path file = directory.resolve("server.p12");
        Command.openssl("pkcs12", "-export", "-in", Authority.LOCALHOST.write(directory.resolve("server.pem")))
                .with("-passout", "pass:secret", "-out", file)
                .succeed();

        assertThat(load(file, "secret").getEntry("key-1", null)).isInstanceOf(KeyStore.PrivateKeyEntry.class);
        assertThatThrownBy(() -> load(file, "wrong"))
                .isInstanceOf(IOException.class)
                .hasCauseInstanceOf(UnrecoverableKeyException.class);
    }

    @Test
    void nothingChangesIt() throws Exception {
        KeyStore store = load(Authority.LOCALHOST.write(directory.resolve("server.pem")), null);
        ((PrivateKey) store.getKey("key-1", null)).destroy();

        assertThatThrownBy(() -> store.deleteEntry("key-1")).isInstanceOf(KeyStoreException.class);
        assertThatThrownBy(() -> store.setCertificateEntry("a", store.getCertificate("key-1")))
                .isInstanceOf(KeyStoreException.class);
        assertThatThrownBy(() -> store.store(OutputStream.nullOutputStream(), null))
                .isInstanceOf(UnsupportedOperationException.class);
        assertThat(store.getKey("key-1", null)).isEqualTo(Authority.LOCALHOST.key());
        assertThat(store.getKey("absent", null)).isNull();
    }

    private static KeyStore load(Path file, String password) throws Exception {
        KeyStore store = KeyStore.getInstance("PEM", OURS);
        try (InputStream in = Files.newInputStream(file)) {
            store.load(in, password == null ? null : password.toCharArray());
        }
        return store;
    }
}
