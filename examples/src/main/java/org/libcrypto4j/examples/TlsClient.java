package org.libcrypto4j.examples;

import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.UnknownHostException;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.bio.JavaBio;
import org.libcrypto4j.tls.TlsBio;
import org.libcrypto4j.tls.TlsContext;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** OpenSSL's TLS over a Java socket. */
@Command(
        name = "tls-client",
        description = "Sends standard input over TLS, and prints the reply until the peer closes.")
final class TlsClient implements Callable<Integer> {
    private static final Pattern HOST_AND_PORT = Pattern.compile("(.+):(\\d{1,5})");
    private static final int CONNECT_MILLIS = 30_000;

    @Option(names = "-connect", paramLabel = "HOST:PORT", required = true, description = "The server.")
    String server = "";

    @Option(names = "-CAfile", paramLabel = "FILE", description = "The roots to trust; by default the system's.")
    @Nullable
    Path roots;

    @Option(names = "-servername", paramLabel = "NAME", description = "The name to send and check; by default HOST.")
    @Nullable
    String name;

    @Override
    public Integer call() throws IOException {
        Matcher address = HOST_AND_PORT.matcher(server);
        if (!address.matches()) {
            throw new IOException("-connect needs HOST:PORT, not " + server);
        }
        String host = address.group(1);
        TlsContext.Builder settings =
                roots == null ? TlsContext.client() : TlsContext.client().trust(roots);
        try (TlsContext context = settings.build();
                Socket socket = new Socket();
                TlsBio tls = TlsBio.client(context, name == null ? host : name)) {
            connect(socket, new InetSocketAddress(host, Integer.parseInt(address.group(2))));
            tls.push(JavaBio.of(socket));
            tls.handshake();

            CompletableFuture<IOException> sendFailure = new CompletableFuture<>();
            Thread.ofPlatform().daemon().start(() -> send(tls, sendFailure));
            tls.inputStream().transferTo(new FileOutputStream(FileDescriptor.out));
            if (sendFailure.isDone()) {
                throw sendFailure.join();
            }
        }
        return 0;
    }

    private void connect(Socket socket, InetSocketAddress address) throws IOException {
        try {
            socket.connect(address, CONNECT_MILLIS);
        } catch (IOException e) {
            String reason = e instanceof UnknownHostException ? "unknown host" : e.getMessage();
            throw new IOException("Cannot connect to " + server + ": " + reason, e);
        }
    }

    private static void send(TlsBio tls, CompletableFuture<IOException> failure) {
        try {
            System.in.transferTo(tls.outputStream());
        } catch (IOException e) {
            failure.complete(e);
        } catch (IllegalStateException _) {
            // The peer has closed, and so have we, while there was still input.
        }
    }
}
