package org.libcrypto4j.internal.jsse;

import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketAddress;
import java.net.SocketException;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import javax.net.ssl.HandshakeCompletedEvent;
import javax.net.ssl.HandshakeCompletedListener;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLHandshakeException;
import javax.net.ssl.SSLSession;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.internal.bio.Deadline;

/** An {@code SSLSocket}: an engine, and a {@link Pump} that runs it over another socket. */
final class TlsSocket extends ConfiguredSocket {
    /** How long a close waits for a write in another thread, unless {@code SO_LINGER} says. */
    private static final Duration FOR_A_WRITER = Duration.ofMillis(500);

    /** Whose the other socket is. */
    enum Ownership {
        PRIVATE,
        GIVEN,
        LENT
    }

    private final Engine engine;
    private final Pump pump;
    private final Ownership ownership;
    private final List<HandshakeCompletedListener> listeners = new CopyOnWriteArrayList<>();
    private final AtomicBoolean closed = new AtomicBoolean();
    private final InputStream input = new Input();
    private final OutputStream output = new Output();
    private volatile boolean inputShut;
    private volatile boolean outputShut;

    TlsSocket(Settings settings, Socket transport, Ownership ownership, @Nullable InputStream consumed) {
        super(transport, settings);
        this.ownership = ownership;
        engine = new Engine(settings, this);
        pump = new Pump(
                engine, transport, new RecordInput(transport, consumed, ownership != Ownership.LENT), this::announce);
        if (transport.getRemoteSocketAddress() instanceof InetSocketAddress peer && settings.host == null) {
            settings.setPeer(peer.getHostString(), peer.getPort());
        }
    }

    @Override
    Engine engine() {
        return engine;
    }

    @Override
    public void connect(SocketAddress endpoint, int timeout) throws IOException {
        // Before the JDK's own code can look the address up, which would replace the name.
        String host = endpoint instanceof InetSocketAddress address ? address.getHostString() : null;
        requireOpen();
        transport.connect(endpoint, timeout);
        settings.setPeer(host, transport.getPort());
    }

    /** A later call cannot negotiate again. It makes sure that there is no need to, and updates the keys of TLS 1.3. */
    @Override
    public void startHandshake() throws IOException {
        boolean again = pump.isEstablished();
        handshake();
        if (again) {
            try {
                engine.requireAsNegotiated();
            } catch (SSLHandshakeException e) {
                throw closeAfter(e);
            }
            if (pump.isTls13()) {
                engine.beginHandshake();
                pump.flush();
            }
        }
    }

    /** As in the JDK, a failed handshake closes the socket, and one that has timed out does not. */
    private void handshake() throws IOException {
        requireOpen();
        if (!transport.isConnected()) {
            throw new SocketException("Socket is not connected");
        } else if (pump.isHandshakingHere()) {
            throw new SSLException("A socket cannot be used from its own handshake");
        }
        try {
            pump.handshake();
        } catch (InterruptedIOException e) {
            throw e;
        } catch (IOException e) {
            throw closeAfter(e);
        }
    }

    private IOException closeAfter(IOException failure) {
        try {
            close();
        } catch (IOException e) {
            failure.addSuppressed(e);
        }
        return failure;
    }

    @Override
    public SSLSession getSession() {
        try {
            if (!pump.isEstablished() && !pump.isHandshakingHere()) {
                handshake();
            }
        } catch (IOException _) {
            // The contract is an invalid session.
        }
        return engine.getSession();
    }

    @Override
    public void addHandshakeCompletedListener(@Nullable HandshakeCompletedListener listener) {
        if (listener == null) {
            throw new IllegalArgumentException("A listener cannot be null");
        }
        listeners.add(listener);
    }

    @Override
    public void removeHandshakeCompletedListener(@Nullable HandshakeCompletedListener listener) {
        if (!listeners.remove(listener)) {
            throw new IllegalArgumentException("That listener is not registered");
        }
    }

    // On another thread, as in the JDK: a listener may wait for the thread that shakes hands.
    private void announce() {
        if (!listeners.isEmpty()) {
            List<HandshakeCompletedListener> told =
                    listeners.stream().distinct().toList();
            HandshakeCompletedEvent event = new HandshakeCompletedEvent(this, engine.getSession());
            Thread.ofVirtual()
                    .name("libcrypto4j-handshake-listener")
                    .start(() -> told.forEach(each -> each.handshakeCompleted(event)));
        }
    }

    @Override
    public InputStream getInputStream() throws IOException {
        requireUsable(inputShut, "input");
        return input;
    }

    @Override
    public OutputStream getOutputStream() throws IOException {
        requireUsable(outputShut, "output");
        return output;
    }

    @Override
    public void shutdownInput() throws IOException {
        requireUsable(false, "input");
        inputShut = true;
        try {
            engine.closeInbound();
        } finally {
            if (ownership != Ownership.LENT && !transport.isInputShutdown()) {
                transport.shutdownInput();
            }
        }
    }

    @Override
    public void shutdownOutput() throws IOException {
        requireUsable(false, "output");
        outputShut = true;
        if (!pump.closeOutput(Duration.ZERO)) {
            throw Deadline.interrupted();
        }
        if (ownership != Ownership.LENT && !transport.isOutputShutdown()) {
            transport.shutdownOutput();
        }
    }

    @Override
    public boolean isInputShutdown() {
        return inputShut || engine.isInboundDone();
    }

    @Override
    public boolean isOutputShutdown() {
        return outputShut || engine.isOutboundDone();
    }

    @Override
    public boolean isClosed() {
        return closed.get() || transport.isClosed();
    }

    @Override
    public void close() throws IOException {
        if (closed.getAndSet(true)) {
            return;
        }
        boolean gently = false;
        int linger = 0;
        try {
            linger = transport.getSoLinger();
            Duration patience =
                    linger < 0 ? FOR_A_WRITER : Duration.ofSeconds(linger).plusNanos(1);
            if (transport.isConnected() && pump.closeOutput(patience)) {
                if (ownership == Ownership.LENT && pump.isEstablished() && !pump.isTls13()) {
                    // The peer must answer, and the transport's owner would take that for its own data.
                    pump.discardRest();
                }
                // Only closing the transport frees a reader that waits.
                gently = pump.giveUpInput();
            }
        } catch (IOException _) {
            // The peer may well have left first, and every write has reported its own fate.
        } finally {
            engine.abandon();
            if (ownership != Ownership.LENT && gently && linger != 0) {
                // With SO_LINGER it is the caller who must wait in the transport's close.
                boolean later = ownership == Ownership.PRIVATE && linger < 0;
                Lingering.close(transport, pump.wroteLast() && pump.expectsTickets(), pump.wroteLast() && later);
            } else if (ownership != Ownership.LENT) {
                transport.close();
            }
        }
    }

    @Override
    public String toString() {
        return "SSLSocket[hostname=" + engine.getPeerHost() + ", port=" + engine.getPeerPort() + ", "
                + engine.getSession() + "]";
    }

    private void requireOpen() throws SocketException {
        if (closed.get()) {
            throw new SocketException("Socket is closed");
        }
    }

    private void requireUsable(boolean shut, String direction) throws SocketException {
        requireOpen();
        if (!transport.isConnected()) {
            throw new SocketException("Socket is not connected");
        } else if (shut) {
            throw new SocketException("Socket " + direction + " is shutdown");
        }
    }

    private final class Input extends InputStream {
        @Override
        public int read() throws IOException {
            byte[] one = new byte[1];
            return read(one, 0, 1) < 0 ? -1 : Byte.toUnsignedInt(one[0]);
        }

        @Override
        public int read(byte[] bytes, int offset, int length) throws IOException {
            Objects.checkFromIndexSize(offset, length, bytes.length);
            try {
                handshake();
                int count = inputShut ? -1 : pump.read(bytes, offset, length);
                if (count < 0) {
                    // A close in another thread is no end of the peer's.
                    requireOpen();
                }
                return count;
            } catch (SSLException e) {
                throw pump.isBroken() ? closeAfter(e) : e;
            }
        }

        @Override
        public int available() {
            return pump.available();
        }

        @Override
        public void close() throws IOException {
            TlsSocket.this.close();
        }
    }

    private final class Output extends OutputStream {
        @Override
        public void write(int value) throws IOException {
            write(new byte[] {(byte) value}, 0, 1);
        }

        @Override
        public void write(byte[] bytes, int offset, int length) throws IOException {
            Objects.checkFromIndexSize(offset, length, bytes.length);
            handshake();
            pump.write(bytes, offset, length);
        }

        @Override
        public void close() throws IOException {
            TlsSocket.this.close();
        }
    }
}
