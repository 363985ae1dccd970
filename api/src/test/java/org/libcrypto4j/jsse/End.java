package org.libcrypto4j.jsse;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import javax.net.ssl.ExtendedSSLSession;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLEngineResult;
import javax.net.ssl.SSLEngineResult.HandshakeStatus;
import javax.net.ssl.SSLEngineResult.Status;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLParameters;

/** An engine with the bytes on their way to it. Every call is held to the rules that all engines keep. */
public final class End {
    static final int PACKET = 16_709;

    public final SSLEngine engine;
    final ByteBuffer inbox = ByteBuffer.allocate(1 << 20).limit(0);
    final ByteArrayOutputStream received = new ByteArrayOutputStream();
    End peer;
    int finishes;
    public SSLException failure;

    End(SSLEngine engine) {
        this.engine = engine;
    }

    SSLEngineResult wrap(ByteBuffer target, ByteBuffer... sources) throws SSLException {
        long before = remaining(sources);
        int start = target.position();
        SSLEngineResult result = sources.length == 1 ? engine.wrap(sources[0], target) : engine.wrap(sources, target);
        check(result, before - remaining(sources), target.position() - start);
        ByteBuffer sent = target.slice(start, result.bytesProduced());
        peer.inbox.compact().put(sent).flip();
        return result;
    }

    SSLEngineResult unwrap(ByteBuffer source, ByteBuffer... targets) throws SSLException {
        ByteBuffer[] starts = Stream.of(targets).map(ByteBuffer::duplicate).toArray(ByteBuffer[]::new);
        int start = source.position();
        SSLEngineResult result =
                targets.length == 1 ? engine.unwrap(source, targets[0]) : engine.unwrap(source, targets);
        check(result, source.position() - start, remaining(starts) - remaining(targets));
        for (int i = 0; i < targets.length; i++) {
            byte[] part = new byte[targets[i].position() - starts[i].position()];
            starts[i].get(part);
            received.writeBytes(part);
        }
        return result;
    }

    /** Does one thing that the engine asks for, or reads one record. False if there was nothing to do. */
    boolean step() {
        try {
            HandshakeStatus status = engine.getHandshakeStatus();
            if (status == HandshakeStatus.NEED_TASK) {
                engine.getDelegatedTask().run();
                return true;
            }
            SSLEngineResult result = status == HandshakeStatus.NEED_WRAP
                    ? wrap(ByteBuffer.allocate(PACKET), ByteBuffer.allocate(0))
                    : unwrap(inbox, ByteBuffer.allocate(PACKET));
            return result.bytesConsumed() + result.bytesProduced() > 0
                    || (result.getStatus() == Status.OK && result.getHandshakeStatus() != status);
        } catch (SSLException e) {
            assertThat(failure).as("an earlier failure than %s", e).isNull();
            failure = e;
            return true;
        }
    }

    public void send(String text) throws SSLException {
        wrap(ByteBuffer.allocate(PACKET), StandardCharsets.UTF_8.encode(text));
    }

    public String text() {
        return received.toString(StandardCharsets.UTF_8);
    }

    void set(Consumer<SSLParameters> change) {
        SSLParameters parameters = engine.getSSLParameters();
        change.accept(parameters);
        engine.setSSLParameters(parameters);
    }

    ExtendedSSLSession session() {
        return (ExtendedSSLSession) engine.getSession();
    }

    private void check(SSLEngineResult result, long consumed, long produced) {
        assertThat(List.of(consumed, produced))
                .isEqualTo(List.of((long) result.bytesConsumed(), (long) result.bytesProduced()));
        if (result.getStatus() == Status.BUFFER_OVERFLOW || result.getStatus() == Status.BUFFER_UNDERFLOW) {
            assertThat(consumed + produced).isZero();
        }
        if (result.getHandshakeStatus() == HandshakeStatus.FINISHED) {
            finishes++;
        }
    }

    private static long remaining(ByteBuffer[] buffers) {
        return Stream.of(buffers).mapToLong(ByteBuffer::remaining).sum();
    }
}
