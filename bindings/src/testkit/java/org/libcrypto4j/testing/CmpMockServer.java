package org.libcrypto4j.testing;

import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** {@code openssl cmp -port} on a free port. */
public final class CmpMockServer implements AutoCloseable {
    private static final Pattern ACCEPT = Pattern.compile("ACCEPT \\S*:(\\d+)\\s");

    private final Process process;
    private final URI uri;

    /** Starts the server with further options, and keeps its output in {@code directory}. */
    public CmpMockServer(Path directory, Object... options) throws IOException, InterruptedException {
        Path output = Files.createTempFile(directory, "server", ".log");
        process = Command.openssl("cmp", "-config", "", "-port", 0)
                .with(options)
                .builder()
                .redirectErrorStream(true)
                .redirectOutput(output.toFile())
                .start();
        try {
            uri = URI.create("http://127.0.0.1:" + awaitPort(output) + "/pkix/");
        } catch (Throwable t) {
            close();
            throw t;
        }
    }

    public URI uri() {
        return uri;
    }

    @Override
    public void close() {
        process.destroyForcibly().onExit().join();
    }

    private String awaitPort(Path output) throws IOException, InterruptedException {
        Instant limit = Instant.now().plusSeconds(60);
        while (process.isAlive() && Instant.now().isBefore(limit)) {
            Matcher accept = ACCEPT.matcher(Files.readString(output));
            if (accept.find()) {
                return accept.group(1);
            }
            Thread.sleep(Duration.ofMillis(10));
        }
        throw new AssertionError("The mock server did not start: " + Files.readString(output));
    }
}
