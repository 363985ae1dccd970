package org.libcrypto4j.cmp;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.CopyOnWriteArrayList;

/** A small HTTP server on the loopback address, which keeps connections open and notes what it is asked. */
final class WebServer implements AutoCloseable {
    interface Handler {
        /** Answers one request; true to wait for another on the same connection. */
        boolean answer(byte[] body, Socket socket) throws IOException, InterruptedException;
    }

    final List<String> requestLines = new CopyOnWriteArrayList<>();
    final List<Socket> connections = new CopyOnWriteArrayList<>();

    private final ServerSocket listener;
    private final Thread acceptor;

    WebServer(Handler handler) throws IOException {
        this(new ServerSocket(), handler);
    }

    WebServer(ServerSocket unbound, Handler handler) throws IOException {
        listener = unbound;
        listener.bind(new InetSocketAddress(InetAddress.ofLiteral("127.0.0.1"), 0));
        acceptor = Thread.ofPlatform().daemon().start(() -> accept(handler));
    }

    static Handler cmp(CmpTransport responder, int status, String connection) {
        return (body, socket) -> {
            respond(
                    socket,
                    status,
                    "Content-Type: application/pkixcmp\r\nConnection: " + connection + "\r\n",
                    responder.exchange(body));
            return connection.equals("keep-alive");
        };
    }

    static Handler cmp(CmpTransport responder) {
        return cmp(responder, 200, "keep-alive");
    }

    /** Sends these bytes and hangs up. */
    static Handler raw(String response) {
        return (_, socket) -> {
            socket.getOutputStream().write(response.getBytes(ISO_8859_1));
            return false;
        };
    }

    /** A proxy that leads every tunnel to {@code target}. */
    static Handler tunnelTo(WebServer target) {
        return (_, client) -> {
            try (Socket server = new Socket(Proxy.NO_PROXY)) {
                server.connect(target.listener.getLocalSocketAddress());
                client.getOutputStream().write("HTTP/1.1 200 Connected\r\nVia: test\r\n\r\n".getBytes(US_ASCII));
                Thread.ofPlatform().daemon().start(() -> pump(server, client));
                pump(client, server);
                return false;
            }
        };
    }

    int port() {
        return listener.getLocalPort();
    }

    URI uri(String scheme, String path) {
        return URI.create(scheme + "://127.0.0.1:" + port() + path);
    }

    URI uri() {
        return uri("http", "/");
    }

    @Override
    public void close() throws IOException {
        listener.close();
        try {
            acceptor.join();
        } catch (InterruptedException e) {
            throw new AssertionError(e);
        }
        for (Socket socket : connections) {
            socket.close();
        }
    }

    private static void respond(Socket socket, int status, String headers, byte[] body) throws IOException {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        out.writeBytes(("HTTP/1.1 " + status + " Text\r\n" + headers + "Content-Length: " + body.length + "\r\n\r\n")
                .getBytes(US_ASCII));
        out.writeBytes(body);
        out.writeTo(socket.getOutputStream());
    }

    private static void pump(Socket from, Socket to) {
        try {
            from.getInputStream().transferTo(to.getOutputStream());
        } catch (IOException _) {
            // One side has left.
        }
    }

    private void accept(Handler handler) {
        try {
            while (true) {
                Socket socket = listener.accept();
                connections.add(socket);
                Thread.ofPlatform().daemon().start(() -> serve(socket, handler));
            }
        } catch (IOException _) {
            // Closed.
        }
    }

    private void serve(Socket socket, Handler handler) {
        try (socket) {
            InputStream in = socket.getInputStream();
            int length;
            do {
                requestLines.add(line(in));
                length = 0;
                for (String header = line(in); !header.isEmpty(); header = line(in)) {
                    if (header.toLowerCase(Locale.ROOT).startsWith("content-length:")) {
                        length = Integer.parseInt(
                                header.substring(header.indexOf(':') + 1).strip());
                    }
                }
            } while (handler.answer(in.readNBytes(length), socket));
        } catch (IOException | InterruptedException _) {
            // The client has left.
        }
    }

    private static String line(InputStream in) throws IOException {
        StringBuilder line = new StringBuilder();
        for (int next = in.read(); next != '\n'; next = in.read()) {
            if (next < 0) {
                throw new EOFException();
            }
            line.append((char) next);
        }
        return line.toString().strip();
    }
}
