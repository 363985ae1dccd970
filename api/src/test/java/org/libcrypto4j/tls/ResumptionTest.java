package org.libcrypto4j.tls;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.libcrypto4j.tls.Authority.LOCALHOST;
import static org.libcrypto4j.tls.Authority.ROOT;

import java.io.IOException;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.libcrypto4j.pki.Certificate;

/** A resumed connection vouches for no more than its first handshake proved. */
class ResumptionTest {
    private static final Authority USER = ROOT.leaf("user");

    @AutoClose
    private final Handles handles = new Handles();

    @ParameterizedTest
    @CsvSource({"SessionTicket, true", "SessionTicket, false", "-SessionTicket, true", "-SessionTicket, false"})
    void aLateCertificateIsResumedOnlyOnceItsKeyIsProved(String tickets, boolean proves) throws IOException {
        TlsContext client = handles.build(ROOT.client().identity(USER.key(), USER.sent()));
        TlsContext server =
                handles.build(LOCALHOST.server().command("Options", tickets).trust(ROOT.asTrustStore()));
        Pair first = handles.connect(client, "localhost", server);
        first.server.authenticateClient();
        first.client.read(new byte[1]);
        if (!proves) {
            keepOneRecord(first.clientWire.peer.incoming);
        }
        assertThat(first.server.authenticateClient()).isEqualTo(proves);
        first.client.read(new byte[1]);

        Pair second = handles.connect(client, "localhost", server);

        assertThat(second.server.isResumed()).isTrue();
        assertThat(second.server.verifiedChain())
                .map(Certificate::subject)
                .isEqualTo(proves ? List.of("CN=user", "CN=Test Root") : List.of());
    }

    @ParameterizedTest
    @EnumSource(names = {"TLS_1_2", "TLS_1_3"})
    void aSessionThatTheCheckRefusesIsNotOfferedAgain(TlsVersion version) throws IOException {
        AtomicBoolean refuses = new AtomicBoolean();
        TlsContext client =
                handles.build(ROOT.client().versions(version, version).checkPeer((_, _) -> {
                    if (refuses.getAndSet(false)) {
                        throw new IOException("the old pin");
                    }
                }));
        TlsContext server = handles.build(LOCALHOST.server());
        handles.connect(client, "localhost", server);
        refuses.set(true);

        assertThatThrownBy(() -> handles.connect(client, "localhost", server)).hasMessage("the old pin");
        assertThat(handles.connect(client, "localhost", server).client.isResumed())
                .isFalse();
    }

    private static void keepOneRecord(Queue<Byte> wire) {
        List<Byte> bytes = List.copyOf(wire);
        wire.clear();
        wire.addAll(bytes.subList(0, 5 + (Byte.toUnsignedInt(bytes.get(3)) << 8) + Byte.toUnsignedInt(bytes.get(4))));
    }
}
