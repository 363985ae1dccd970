package org.libcrypto4j.jsse;

import static org.assertj.core.api.Assertions.assertThat;
import static org.libcrypto4j.jsse.Stack.OURS;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLServerSocket;
import javax.net.ssl.SSLSession;
import javax.net.ssl.SSLSocket;
import org.junit.jupiter.api.AfterEach;
import org.libcrypto4j.testing.Background;
import org.libcrypto4j.testing.Samples;
import org.libcrypto4j.tls.Authority;

/** Loopback sockets for one protocol version, closed after each test. */
abstract class SocketFixture {
    static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();
    static final byte[] DATA = Samples.random(4 << 20);

    final String protocol;
    private final List<AutoCloseable> opened = new CopyOnWriteArrayList<>();

    SocketFixture(String protocol) {
        this.protocol = protocol;
    }

    record Ends<T extends Socket>(T client, T server) {}

    @AfterEach
    void closeAll() throws Exception {
        for (AutoCloseable each : opened) {
            each.close();
        }
    }

    <T extends AutoCloseable> T own(T closeable) {
        opened.add(closeable);
        return closeable;
    }

    Ends<Socket> plain() throws IOException {
        ServerSocket listener = own(new ServerSocket(0, 1, LOOPBACK));
        return new Ends<>(own(new Socket(LOOPBACK, listener.getLocalPort())), own(listener.accept()));
    }

    Ends<SSLSocket> unshaken(SSLContext client, SSLContext server) throws IOException {
        SSLServerSocket listener =
                own((SSLServerSocket) server.getServerSocketFactory().createServerSocket(0, 1, LOOPBACK));
        listener.setEnabledProtocols(new String[] {protocol});
        listener.setWantClientAuth(true);
        return new Ends<>(
                own((SSLSocket) client.getSocketFactory().createSocket("localhost", listener.getLocalPort())),
                own((SSLSocket) listener.accept()));
    }

    Ends<SSLSocket> connect(Stack client, Stack server) throws Exception {
        return shake(unshaken(client.context(Stack.CLIENT), server.context(Authority.LOCALHOST)));
    }

    Ends<SSLSocket> layer(Ends<? extends Socket> beneath, SSLContext client, boolean autoClose) throws Exception {
        SSLSocket front =
                (SSLSocket) client.getSocketFactory().createSocket(beneath.client, "localhost", 443, autoClose);
        front.setEnabledProtocols(new String[] {protocol});
        Background<SSLSession> shaking = Background.run(front::getSession);
        InputStream sniffed =
                new ByteArrayInputStream(beneath.server.getInputStream().readNBytes(3));
        SSLSocket back = (SSLSocket)
                OURS.context(Authority.LOCALHOST).getSocketFactory().createSocket(beneath.server, sniffed, autoClose);
        back.startHandshake();
        assertThat(shaking.result().isValid()).isTrue();
        return new Ends<>(own(front), own(back));
    }

    static Ends<SSLSocket> shake(Ends<SSLSocket> ends) throws Exception {
        Background<SSLSession> server = Background.runVirtually(ends.server::getSession);
        ends.client.startHandshake();
        assertThat(server.result().isValid()).isTrue();
        return ends;
    }

    static Background<Boolean> send(Socket socket, boolean thenClose) {
        return Background.run(() -> {
            socket.getOutputStream().write(DATA);
            if (thenClose) {
                socket.close();
            }
            return true;
        });
    }
}
