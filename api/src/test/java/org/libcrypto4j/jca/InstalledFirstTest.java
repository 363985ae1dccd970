package org.libcrypto4j.jca;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.security.Provider;
import java.security.SecureRandom;
import java.security.Security;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.ServiceLoader;
import java.util.Set;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import java.util.jar.JarOutputStream;
import javax.crypto.Cipher;
import javax.net.ssl.SSLContext;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.libcrypto4j.pki.Bundle;
import org.libcrypto4j.testing.Command;
import org.libcrypto4j.testing.Samples;
import org.libcrypto4j.tls.Authority;

/** In JVMs of their own, since the list of providers is the process's. */
@Tag("sweep")
class InstalledFirstTest {
    private static final char[] PASSWORD = "secret".toCharArray();

    @TempDir
    static Path directory;

    /** A signed jar, and a key store with an RSA and an EC key, from the JDK's tools. */
    @BeforeAll
    static void sign() throws IOException {
        Path tools = Path.of(System.getProperty("java.home"), "bin");
        try (JarOutputStream jar = new JarOutputStream(Files.newOutputStream(directory.resolve("signed.jar")))) {
            jar.putNextEntry(new JarEntry("data"));
            jar.write(Samples.random(5000));
        }
        for (String type : List.of("RSA", "EC")) {
            Command.of(tools.resolve("keytool"), "-genkeypair", "-keyalg", type, "-alias", type, "-dname", "CN=" + type)
                    .with("-keystore", "keys.p12", "-storepass", "secret")
                    .in(directory)
                    .succeed();
            Command.of(tools.resolve("jarsigner"), "-keystore", "keys.p12", "-storepass", "secret", "signed.jar", type)
                    .in(directory)
                    .succeed();
        }
    }

    @Test
    void aNewProviderShowsItsWholeTableToAnyQuestion() {
        int size = Peers.OURS.keySet().size();
        Provider fresh = new OpenSslProvider();
        Set<Provider> set = new HashSet<>(List.of(fresh));
        List<Object> visited = new ArrayList<>();
        fresh.forEach((key, _) -> visited.add(key));

        assertThat(visited).hasSize(size);
        assertThat(set.contains(fresh)).isTrue();
        assertThat(new OpenSslProvider().size()).isEqualTo(size);
        assertThat(new OpenSslProvider().values()).hasSize(size);
        assertThat(Collections.list(new OpenSslProvider().elements())).hasSize(size);
        assertThat(new OpenSslProvider().getOrDefault("Cipher.RSA", null)).isNotNull();
    }

    @Test
    void byCode() {
        assertThat(Command.java(Program.class, "-XX:TieredStopAtLevel=1")
                        .with(directory, "insert")
                        .succeed()
                        .text())
                .isEqualToIgnoringNewLines("works");
    }

    @Test
    void byTheSecurityProperties() throws IOException {
        StringBuilder list = new StringBuilder("security.provider.1=OpenSSL\n");
        Provider[] others = Security.getProviders();
        for (int i = 0; i < others.length; i++) {
            list.append("security.provider.")
                    .append(i + 2)
                    .append('=')
                    .append(others[i].getName())
                    .append('\n');
        }
        Path properties = Files.writeString(directory.resolve("java.security"), list);

        assertThat(Command.java(Program.class, "-XX:TieredStopAtLevel=1", "-Djava.security.properties=" + properties)
                        .with(directory)
                        .succeed()
                        .text())
                .isEqualToIgnoringNewLines("works");
    }

    @Test
    void beingOnTheClassPathLoadsNoLibrary() {
        assertThat(Command.java(Bystander.class, "-Dlibcrypto4j.library=/absent")
                        .succeed()
                        .text())
                .isEqualToIgnoringNewLines("OpenSSL");
    }

    static final class Bystander {
        static void main() {
            ServiceLoader.load(Provider.class).stream()
                    .filter(found -> found.type() == OpenSslProvider.class)
                    .forEach(found -> System.out.println(found.get().getName()));
        }
    }

    static final class Program {
        static void main(String[] arguments) throws Exception {
            Path files = Path.of(arguments[0]);
            if (arguments.length > 1) {
                Security.insertProviderAt(new OpenSslProvider(), 1);
            }
            assertThat(new SecureRandom().getProvider()).isInstanceOf(OpenSslProvider.class);
            verifyJar(files.resolve("signed.jar"));
            assertThat(Security.getProviders("Signature.Ed25519")[0].getName()).isEqualTo("OpenSSL");
            assertThat(Security.getAlgorithms("MessageDigest")).contains("BLAKE2B-512");
            assertThat(Cipher.getInstance("AES/GCM/NoPadding").getProvider().getName())
                    .isEqualTo("OpenSSL");
            assertThat(Cipher.getInstance("AES/CFB8/NoPadding").getProvider().getName())
                    .isEqualTo("SunJCE");
            assertThat(Cipher.getInstance("RSA/ECB/NoPadding").getProvider().getName())
                    .isEqualTo("SunJCE");

            KeyStore store = KeyStore.getInstance(files.resolve("keys.p12").toFile(), PASSWORD);
            for (String type : List.of("PKCS12", "JKS", "JCEKS")) {
                store = copy(store, type, PASSWORD);
            }
            SSLContext tls = Handshakes.context(copy(store, "PKCS12", new char[0]), store);
            for (String suite : tls.getDefaultSSLParameters().getCipherSuites()) {
                if (!suite.contains("DSS") && !suite.contains("SCSV")) {
                    Handshakes.talk(tls, suite);
                }
            }
            for (String group : List.of("x448", "secp256r1", "secp521r1")) {
                Handshakes.talk(tls, "TLS_AES_256_GCM_SHA384", group);
            }
            // The library's own use of the JDK's services.
            Handshakes.talk(
                    Handshakes.context(bundleAsStore(files), Authority.ROOT.asTrustStore()), "TLS_AES_128_GCM_SHA256");
            System.out.println("works");
        }

        private static KeyStore bundleAsStore(Path files) throws Exception {
            try (Bundle bundle = Bundle.read(Authority.LOCALHOST.write(files.resolve("server.pem")))) {
                return bundle.toKeyStore(new char[0]);
            }
        }

        private static void verifyJar(Path file) throws IOException {
            try (JarFile jar = new JarFile(file.toFile())) {
                JarEntry entry = jar.getJarEntry("data");
                jar.getInputStream(entry).transferTo(OutputStream.nullOutputStream());
                assertThat(entry.getCodeSigners()).hasSize(2);
            }
        }

        private static KeyStore copy(KeyStore store, String type, char[] password) throws Exception {
            KeyStore copy = KeyStore.getInstance(type);
            copy.load(null, null);
            for (String alias : Collections.list(store.aliases())) {
                store.getCertificate(alias).verify(store.getCertificate(alias).getPublicKey());
                copy.setKeyEntry(alias, store.getKey(alias, PASSWORD), password, store.getCertificateChain(alias));
            }
            ByteArrayOutputStream file = new ByteArrayOutputStream();
            copy.store(file, password);
            copy.load(new ByteArrayInputStream(file.toByteArray()), password);
            return copy;
        }
    }
}
