package org.libcrypto4j.testcontainers;

import com.github.dockerjava.api.DockerClient;
import com.github.dockerjava.api.async.ResultCallback;
import com.github.dockerjava.api.model.Frame;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Starts a server in a running container, and reads its output until it listens. A trial connection would not do: the
 * server counts it towards {@code -naccept}, and the engine's proxy accepts one before the server does.
 */
final class ServerProcess extends ResultCallback.Adapter<Frame> {
    private static final int PATIENCE_SECONDS = 120;

    /** {@code s_server} names its port only if it has chosen it. */
    private static final Pattern LISTENING = Pattern.compile("(?m)^ACCEPT(?: \\S*:(\\d+))?(?: PID=\\d+)?\n");

    /** The FIFO is an input without an end, at which {@code s_server} would stop. Process 1 writes the log. */
    private static final String SCRIPT = "mkfifo /tmp/input && \"$@\" <>/tmp/input 2>&1 | tee /proc/1/fd/1";

    private final ByteArrayOutputStream output = new ByteArrayOutputStream();
    private final CompletableFuture<Integer> port = new CompletableFuture<>();

    private ServerProcess() {}

    /** Returns the port inside the container. The process, and our reading of it, end with the container. */
    static int start(OpenSslContainer container, List<String> command) throws IOException, InterruptedException {
        DockerClient engine = container.getDockerClient();
        String id = engine.execCreateCmd(container.getContainerId())
                .withCmd(Stream.concat(Stream.of("sh", "-c", SCRIPT, "sh"), command.stream())
                        .toArray(String[]::new))
                .withAttachStdout(true)
                .withAttachStderr(true)
                .exec()
                .getId();
        ServerProcess process = engine.execStartCmd(id).exec(new ServerProcess());
        try {
            return process.port.get(PATIENCE_SECONDS, TimeUnit.SECONDS);
        } catch (ExecutionException e) {
            throw new IOException("The server did not start:\n" + process.text(), e.getCause());
        } catch (TimeoutException e) {
            throw new IOException("The server did not listen within " + PATIENCE_SECONDS + " s:\n" + process.text(), e);
        }
    }

    @Override
    public void onNext(Frame frame) {
        if (port.isDone()) {
            return;
        }
        output.writeBytes(frame.getPayload());
        Matcher listening = LISTENING.matcher(text());
        if (listening.find()) {
            String chosen = listening.group(1);
            port.complete(chosen == null ? ServerKind.PRIVATE_PORT : Integer.parseInt(chosen));
        }
    }

    @Override
    public void onError(Throwable failure) {
        port.completeExceptionally(failure);
        super.onComplete();
    }

    @Override
    public void onComplete() {
        onError(new IOException("The process has ended"));
    }

    private String text() {
        return output.toString(StandardCharsets.UTF_8);
    }
}
