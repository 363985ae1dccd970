package org.libcrypto4j.internal.jsse;

import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketException;
import javax.net.ssl.SSLSocketFactory;
import org.jspecify.annotations.Nullable;

/** Makes {@link TlsSocket}s. */
final class TlsSocketFactory extends SSLSocketFactory {
    private final Environment environment;

    TlsSocketFactory(Environment environment) {
        this.environment = environment;
    }

    @Override
    public String[] getDefaultCipherSuites() {
        return getSupportedCipherSuites();
    }

    @Override
    public String[] getSupportedCipherSuites() {
        return environment.capabilities.suiteNames();
    }

    @Override
    public Socket createSocket() {
        return new TlsSocket(Settings.ofSocket(environment, true), new Socket(), TlsSocket.Ownership.PRIVATE, null);
    }

    @Override
    public Socket createSocket(@Nullable String host, int port) throws IOException {
        return connect(resolve(host, port), null);
    }

    @Override
    public Socket createSocket(InetAddress host, int port) throws IOException {
        return connect(new InetSocketAddress(host, port), null);
    }

    @Override
    public Socket createSocket(@Nullable String host, int port, InetAddress local, int localPort) throws IOException {
        return connect(resolve(host, port), new InetSocketAddress(local, localPort));
    }

    @Override
    public Socket createSocket(InetAddress host, int port, InetAddress local, int localPort) throws IOException {
        return connect(new InetSocketAddress(host, port), new InetSocketAddress(local, localPort));
    }

    @Override
    public Socket createSocket(Socket transport, @Nullable String host, int port, boolean autoClose)
            throws IOException {
        Settings settings = Settings.ofSocket(environment, true);
        settings.setPeer(host, transport.getPort());
        return layer(settings, transport, null, autoClose);
    }

    @Override
    public Socket createSocket(Socket transport, @Nullable InputStream consumed, boolean autoClose) throws IOException {
        return layer(Settings.ofSocket(environment, false), transport, consumed, autoClose);
    }

    private static InetSocketAddress resolve(@Nullable String host, int port) {
        return host == null
                ? new InetSocketAddress(InetAddress.getLoopbackAddress(), port)
                : new InetSocketAddress(host, port);
    }

    private static Socket layer(Settings settings, Socket transport, @Nullable InputStream consumed, boolean autoClose)
            throws SocketException {
        if (!transport.isConnected()) {
            throw new SocketException("Underlying socket is not connected");
        }
        return new TlsSocket(
                settings, transport, autoClose ? TlsSocket.Ownership.GIVEN : TlsSocket.Ownership.LENT, consumed);
    }

    private Socket connect(InetSocketAddress peer, @Nullable InetSocketAddress local) throws IOException {
        Socket socket = createSocket();
        try {
            if (local != null) {
                socket.bind(local);
            }
            socket.connect(peer);
            return socket;
        } catch (IOException | RuntimeException e) {
            socket.close();
            throw e;
        }
    }
}
