package org.libcrypto4j.interop;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.net.Socket;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Properties;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSocket;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.libcrypto4j.testing.Samples;
import org.postgresql.PGConnection;
import org.postgresql.ssl.WrappedFactory;

/** pgjdbc, which layers TLS over a socket that has already spoken. */
public class PostgresTest extends Fixture {
    private static final ScopedValue<SSLContext> CONTEXT = ScopedValue.newInstance();

    @AutoClose("stop")
    private static Postgres postgres;

    /** The driver makes this from its name, with the property {@code sslfactoryarg}. */
    public static final class Factory extends WrappedFactory {
        private final String version;

        public Factory(String version) {
            this.version = version;
            factory = CONTEXT.get().getSocketFactory();
        }

        @Override
        public Socket createSocket(Socket transport, String host, int port, boolean autoClose) throws IOException {
            SSLSocket socket = (SSLSocket) super.createSocket(transport, host, port, autoClose);
            socket.setEnabledProtocols(new String[] {version});
            return socket;
        }
    }

    @BeforeAll
    static void start(@TempDir Path directory) throws IOException, InterruptedException {
        postgres = new Postgres(pki, directory);
    }

    @ParameterizedTest(name = "{0} on {1}")
    @CsvSource({"TLSv1.2, MANAGERS", "TLSv1.3, MANAGERS", "TLSv1.2, TLS_CONTEXT", "TLSv1.3, TLS_CONTEXT"})
    void queriesWithACertificateAndRefusesAWrongName(String version, Tls tls) throws Exception {
        SSLContext context = context(tls, Pki.CLIENT);
        byte[] value = Samples.random(LARGE);
        try (Connection connection = connect(context, version, Pki.ADDRESS);
                PreparedStatement query = connection.prepareStatement(
                        "SELECT version, client_dn, ?::bytea FROM pg_stat_ssl WHERE pid = pg_backend_pid()")) {
            query.setBytes(1, value);
            try (ResultSet row = query.executeQuery()) {
                assertThat(row.next()).isTrue();
                assertThat(row.getString(1)).isEqualTo(version);
                assertThat(row.getString(2)).isEqualTo("/CN=alice");
                assertSame(row.getBytes(3), value);
            }
            tls.assertCarried(context.getClientSessionContext());
            assertNotifiedAfterATimeout(connection, connect(context, version, Pki.ADDRESS));
        }

        assertThatThrownBy(() -> connect(context, version, "localhost"))
                .isInstanceOf(SQLException.class)
                .hasMessageContaining("localhost")
                .hasMessageMatching("(?s).*(could not be verified|is not for).*");
    }

    /** The driver polls by reads that time out, and goes on with the same socket. */
    private static void assertNotifiedAfterATimeout(Connection listener, Connection sender) throws SQLException {
        try (sender;
                Statement listen = listener.createStatement();
                Statement notify = sender.createStatement()) {
            PGConnection notifications = listener.unwrap(PGConnection.class);
            listen.execute("LISTEN news");
            assertThat(notifications.getNotifications(20)).isEmpty();
            notify.execute("NOTIFY news, 'hello'");
            assertThat(notifications.getNotifications(60_000)[0].getParameter()).isEqualTo("hello");
        }
    }

    private static Connection connect(SSLContext context, String version, String host) throws SQLException {
        Properties settings = new Properties();
        settings.setProperty("user", Pki.CLIENT);
        settings.setProperty("sslmode", "verify-full");
        settings.setProperty("sslfactory", Factory.class.getName());
        settings.setProperty("sslfactoryarg", version);
        settings.setProperty("socketTimeout", "60");
        String url = "jdbc:postgresql://" + host + ":" + postgres.port + "/postgres";
        return ScopedValue.where(CONTEXT, context).call(() -> DriverManager.getConnection(url, settings));
    }
}
