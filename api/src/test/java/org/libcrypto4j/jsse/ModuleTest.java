package org.libcrypto4j.jsse;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assumptions.assumeThat;

import java.io.File;
import java.lang.module.ModuleFinder;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.libcrypto4j.bindings.ssl_h;
import org.libcrypto4j.jca.OpenSslProvider;
import org.libcrypto4j.testing.Command;
import org.libcrypto4j.tls.Authority;

/** The provider on the module path, where only its service declaration leads to it. */
class ModuleTest {
    private static final String PROGRAM = """
            import module java.base;
            import org.libcrypto4j.jca.OpenSslProvider;
            import org.libcrypto4j.pki.Bundle;
            import org.libcrypto4j.tls.TlsContext;

            void main(String[] arguments) throws Exception {
                SSLContext client = SSLContext.getDefault();
                OpenSslProvider provider = (OpenSslProvider) client.getProvider();
                InetAddress here = InetAddress.getLoopbackAddress();
                try (Bundle own = Bundle.read(Path.of(arguments[0]));
                        TlsContext server = TlsContext.server().identity(own.privateKey(), own.chain()).build();
                        ServerSocket listener =
                                provider.sslContext(server).getServerSocketFactory().createServerSocket(0, 1, here);
                        Socket near = client.getSocketFactory().createSocket(here, listener.getLocalPort());
                        Socket far = listener.accept()) {
                    Thread.startVirtualThread(((SSLSocket) far)::getSession);
                    IO.print(near.getClass().getModule().getName() + " "
                            + ((SSLSocket) near).getSession().getPeerPrincipal());
                }
            }
            """;

    @Test
    void theSecurityPropertiesFindItByName(@TempDir Path directory) throws Exception {
        Path api = locationOf(OpenSslProvider.class);
        assumeThat(ModuleFinder.of(api).find("org.libcrypto4j"))
                .as("compiled as a module")
                .isPresent();
        Path trust = directory.resolve("trust.jks");
        try (var output = Files.newOutputStream(trust)) {
            Authority.ROOT.asTrustStore().store(output, "secret".toCharArray());
        }
        Path security = Files.writeString(directory.resolve("security"), """
                security.provider.1=OpenSSL
                security.provider.2=SUN
                security.provider.3=SunEC
                security.provider.4=SunJSSE
                """);

        Command.Result result = Command.of(Path.of(System.getProperty("java.home"), "bin", "java"))
                .with(
                        "--module-path",
                        api
                                + File.pathSeparator
                                + locationOf(ssl_h.class)
                                + File.pathSeparator
                                + locationOf(Nullable.class))
                .with(
                        "--add-modules=org.libcrypto4j",
                        "--enable-native-access=org.libcrypto4j,org.libcrypto4j.bindings")
                .with("-Djava.security.properties=" + security, "-Djavax.net.ssl.trustStore=" + trust)
                .with(Files.writeString(directory.resolve("Program.java"), PROGRAM))
                .with(Authority.LOCALHOST.write(directory.resolve("server.pem")))
                .succeed();

        assertThat(result.text() + result.errors()).isEqualTo("org.libcrypto4j CN=localhost");
    }

    private static Path locationOf(Class<?> type) throws URISyntaxException {
        return Path.of(type.getProtectionDomain().getCodeSource().getLocation().toURI());
    }
}
