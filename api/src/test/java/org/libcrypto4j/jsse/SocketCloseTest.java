package org.libcrypto4j.jsse;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;
import static org.libcrypto4j.jsse.Stack.OURS;

import java.io.IOException;
import java.io.InputStream;
import java.io.PushbackInputStream;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketException;
import java.util.concurrent.CompletableFuture;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLSession;
import javax.net.ssl.SSLSocket;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.testing.Background;

/** What a close waits for, and what it leaves to other threads and to the owner of the transport. */
@ParameterizedClass
@ValueSource(strings = {"TLSv1.2", "TLSv1.3"})
class SocketCloseTest extends SocketFixture {
    private static final int APPLICATION_DATA = 23;

    SocketCloseTest(String protocol) {
        super(protocol);
    }

    @ParameterizedTest
    @CsvSource({"true, false", "false, false", "true, true", "false, true"})
    void aCloseWithInputUnreadLosesNoOutput(boolean ofClient, boolean layered) throws Exception {
        Ends<SSLSocket> ends = layered ? layer(plain(), OURS.context(Stack.CLIENT), true) : connect(OURS, OURS);
        SSLSocket writer = ofClient ? ends.client() : ends.server();
        SSLSocket reader = ofClient ? ends.server() : ends.client();
        reader.getOutputStream().write(1);
        Background<Boolean> writing = send(writer, true);

        byte[] most = reader.getInputStream().readNBytes(DATA.length - 200_000);
        writing.result();

        assertThat(most.length + reader.getInputStream().readAllBytes().length).isEqualTo(DATA.length);
    }

    @Test
    void aThreadThatAsksWhatIsAvailableDoesNotMakeACloseAbrupt() throws Exception {
        SSLContext context = OURS.context(Stack.CLIENT);
        // Nothing can hold a thread inside available(), so a close meets one there only now and then.
        for (int i = 0; i < 20; i++) {
            Ends<Socket> plain = plain();
            SSLSocket client = layer(plain, context, true).client();
            InputStream input = client.getInputStream();
            CompletableFuture<Integer> asked = new CompletableFuture<>();
            Background<Boolean> asking = Background.run(() -> {
                while (!plain.client().isClosed()) {
                    asked.complete(input.available());
                }
                return true;
            });
            asked.get();

            client.close();

            asking.result();
            assertThat(plain.client().isOutputShutdown()).as("lingered").isTrue();
        }
    }

    @Test
    void aCloseFreesAReaderAndAWriter() throws Exception {
        Ends<SSLSocket> ends = connect(OURS, OURS);
        Background<Integer> reader =
                Background.run(ends.client().getInputStream()::read).reach("implRead");
        Background<Boolean> writer = Background.<Boolean>run(() -> {
                    while (true) {
                        ends.client().getOutputStream().write(DATA);
                    }
                })
                .reach("implWrite");

        ends.client().close();

        assertThatThrownBy(reader::result).isInstanceOf(SocketException.class);
        assertThatThrownBy(writer::result).isInstanceOf(SocketException.class);
    }

    @Test
    void aCloseLeavesTheInputToAHandshakeThatIsReading() throws Exception {
        ServerSocket listener = own(new ServerSocket(0, 1, LOOPBACK));
        // As if a byte had arrived, which the handshake's thread takes first.
        Socket transport = own(new Socket(LOOPBACK, listener.getLocalPort()) {
            @Override
            public InputStream getInputStream() throws IOException {
                return new PushbackInputStream(super.getInputStream()) {
                    @Override
                    public int available() {
                        return 1;
                    }
                };
            }
        });
        SSLSocket client = (SSLSocket)
                OURS.context(Stack.CLIENT).getSocketFactory().createSocket(transport, "localhost", 443, true);
        Background<SSLSession> shaking = Background.run(client::getSession).reach("implRead");

        Background.run(() -> {
                    client.close();
                    return true;
                })
                .result();

        assertThat(shaking.result().isValid()).isFalse();
        assertThat(transport.isClosed()).isTrue();
    }

    @Test
    void aLentSocketGoesOnInPlainText() throws Exception {
        Ends<Socket> plain = plain();
        Ends<SSLSocket> ends = layer(plain, OURS.context(Stack.CLIENT), false);
        ends.server().getOutputStream().write(1);
        Background<Integer> server = Background.run(() -> {
            ends.server().close();
            plain.server().getOutputStream().write(2);
            return plain.server().getInputStream().read();
        });

        assertThat(ends.client().getInputStream().readAllBytes()).containsExactly(1);
        ends.client().close();
        plain.client().getOutputStream().write(3);
        assertThat(plain.client().getInputStream().read()).isEqualTo(2);
        // TLS 1.3 owes no answer, so the close_notify that comes all the same is left, as by the JDK.
        assertThat(server.result()).isEqualTo(protocol.equals("TLSv1.2") ? 3 : APPLICATION_DATA);
    }

    @ParameterizedTest
    @CsvSource({"JDK", "OURS"})
    void aLentSocketComesBackOnlyWhenAReaderHasLetGo(Stack stack) throws Exception {
        assumeTrue(protocol.equals("TLSv1.2"), "Only there must the peer answer a close");
        Ends<Socket> plain = plain();
        Ends<SSLSocket> ends = layer(plain, stack.context(Stack.CLIENT), false);
        Background<Integer> reader =
                Background.run(ends.client().getInputStream()::read).reach("implRead");
        Background<Integer> owner = Background.run(() -> {
                    ends.client().close();
                    return plain.client().getInputStream().read();
                })
                .reach("park");

        ends.server().getOutputStream().write(1);
        assertThat(reader.result()).isOne();
        ends.server().close();
        plain.server().getOutputStream().write(2);

        assertThat(owner.result()).isEqualTo(2);
    }

    @ParameterizedTest
    @CsvSource({"JDK", "OURS"})
    void aCloseWaitsForNoReaderOnceTheInputIsShut(Stack stack) throws Exception {
        SSLSocket client = layer(plain(), stack.context(Stack.CLIENT), false).client();
        Background.run(client.getInputStream()::read).reach("implRead");
        assertThatThrownBy(client::shutdownInput).isInstanceOf(SSLException.class);

        Background.run(() -> {
                    client.close();
                    return true;
                })
                .result();
    }

    @Test
    void aCloseWithoutAWriteDoesNotResetEither() throws Exception {
        Ends<Socket> plain = plain();
        Ends<SSLSocket> ends = layer(plain, OURS.context(Stack.CLIENT), true);
        ends.server().getOutputStream().write(1);
        while (plain.client().getInputStream().available() == 0) {
            Thread.sleep(1);
        }

        ends.client().close();

        assertThat(plain.server().getInputStream().readAllBytes())
                .as("close_notify")
                .isNotEmpty();
    }
}
