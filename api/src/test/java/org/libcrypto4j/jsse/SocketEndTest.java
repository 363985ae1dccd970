package org.libcrypto4j.jsse;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.junit.jupiter.api.Assumptions.assumeTrue;
import static org.libcrypto4j.jsse.Stack.OURS;

import java.io.DataOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLSocket;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.jca.OpenSslProvider;
import org.libcrypto4j.testing.Background;
import org.libcrypto4j.tls.Authority;

/** When the input has ended, and when it has failed. */
@ParameterizedClass
@ValueSource(strings = {"TLSv1.2", "TLSv1.3"})
class SocketEndTest extends SocketFixture {
    SocketEndTest(String protocol) {
        super(protocol);
    }

    @Test
    void whatWasReadAheadIsAvailableAndAnEndThereWaitsForARead() throws Exception {
        Ends<Socket> plain = plain();
        Ends<SSLSocket> ends = layer(plain, OURS.context(Stack.CLIENT), true);
        ends.client().getOutputStream().write(1);
        ends.client().getOutputStream().write(new byte[] {2, 3});
        ends.client().shutdownOutput();
        InputStream input = ends.server().getInputStream();

        assertThat(input.read()).isEqualTo(1);
        assertThat(input.available() + plain.server().getInputStream().available())
                .isPositive();
        assertThat(input.readNBytes(2)).containsExactly(2, 3);
        assertThat(input.available()).isZero();
        ends.server().getOutputStream().write(4);
        assertThat(ends.client().getInputStream().read()).isEqualTo(4);
    }

    @Test
    void aResetThatAWriteHasMetIsNoEndToARead() throws Exception {
        Ends<Socket> plain = plain();
        SSLSocket server = layer(plain, OURS.context(Stack.CLIENT), true).server();
        plain.client().setSoLinger(true, 0);
        plain.client().close();

        assertThatThrownBy(() -> server.getOutputStream().write(DATA)).isInstanceOf(SocketException.class);
        assertThatThrownBy(() -> server.getInputStream().read()).isInstanceOf(IOException.class);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void norIsOneThatAWriteHasMetAndNotYetReported(boolean interrupted) throws Exception {
        ServerSocket listener = own(new ServerSocket(0, 1, LOOPBACK));
        CompletableFuture<Boolean> met = new CompletableFuture<>();
        CompletableFuture<Thread> reader = new CompletableFuture<>();
        Socket transport = own(new Socket(LOOPBACK, listener.getLocalPort()) {
            @Override
            public OutputStream getOutputStream() throws IOException {
                return new DataOutputStream(super.getOutputStream()) {
                    @Override
                    public synchronized void write(byte[] bytes, int offset, int length) throws IOException {
                        try {
                            super.write(bytes, offset, length);
                        } catch (SocketException e) {
                            met.complete(true);
                            // As if this thread lost the processor until the reader had met the end.
                            while (reader.join().getState() == Thread.State.RUNNABLE) {
                                Thread.onSpinWait();
                            }
                            throw e;
                        }
                    }
                };
            }
        });
        Socket peer = own(listener.accept());
        SSLSocket client = layer(new Ends<>(transport, peer), OURS.context(Stack.CLIENT), true)
                .client();
        peer.setSoLinger(true, 0);
        peer.close();
        Background<Boolean> writer = send(client, false);
        met.get();

        Background<Boolean> reading = Background.run(() -> {
            reader.complete(Thread.currentThread());
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
            long start = System.nanoTime();
            Throwable thrown = catchThrowable(() -> client.getInputStream().read());
            assumeTrue(
                    thrown != null
                            || Duration.ofNanos(System.nanoTime() - start).toMillis() < 500,
                    "The machine held the writer up for longer than a reader waits");
            assertThat(thrown).isInstanceOf(IOException.class);
            return Thread.interrupted();
        });

        assertThat(reading.result()).isEqualTo(interrupted);
        assertThatThrownBy(writer::result).isInstanceOf(SocketException.class);
    }

    @Test
    void onlyTheFirstReadAtAnEndWaitsForAWriter() throws Exception {
        Ends<Socket> plain = plain();
        SSLSocket client = layer(plain, OURS.context(Stack.CLIENT), true).client();
        Background.<Boolean>run(() -> {
                    while (true) {
                        client.getOutputStream().write(DATA);
                    }
                })
                .reach("implWrite");
        plain.server().shutdownOutput();

        // Half a second for each would outlast the wait for a result.
        Background.run(() -> {
                    for (int i = 0; i < 1000; i++) {
                        assertThat(client.getInputStream().read()).isEqualTo(-1);
                    }
                    return true;
                })
                .result();
    }

    @Test
    void anEndWithoutCloseNotifyIsAnEndOnlyBetweenRecordsAndUnderTheJdksManagers() throws Exception {
        Ends<Socket> plain = plain();
        SSLSocket lenient = layer(plain, OURS.context(Stack.CLIENT), true).client();
        plain.server().shutdownOutput();
        assertThat(lenient.getInputStream().read()).isEqualTo(-1);

        plain = plain();
        SSLSocket cut = layer(plain, OURS.context(Stack.CLIENT), true).client();
        plain.server().getOutputStream().write(new byte[] {23, 3, 3, 0, 30, 1});
        plain.server().shutdownOutput();
        assertThatThrownBy(cut.getInputStream()::read).isInstanceOf(SSLException.class);

        plain = plain();
        SSLSocket strict = layer(
                        plain,
                        new OpenSslProvider()
                                .sslContext(own(Authority.ROOT.client().build())),
                        true)
                .client();
        plain.server().shutdownOutput();
        InputStream input = strict.getInputStream();
        assertThatThrownBy(input::read).hasMessageContaining("without close_notify");
        assertThatThrownBy(input::read).isInstanceOf(IOException.class);
    }
}
