package org.libcrypto4j.internal.bio.handler;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.bio.BioHandler;
import org.libcrypto4j.bio.BioTransport;
import org.libcrypto4j.bio.RetryReason;
import org.libcrypto4j.internal.Resource;
import org.libcrypto4j.internal.bio.Attempt;
import org.libcrypto4j.internal.bio.Deadline;
import org.libcrypto4j.internal.bio.Link;
import org.libcrypto4j.internal.bio.Mode;
import org.libcrypto4j.internal.bio.Retries;
import org.libcrypto4j.internal.bio.Transport;

/** A source or sink in Java. Under foreign code, which expects a blocking BIO to block, its transport waits in place. */
final class JavaEnd extends JavaKind {
    private final @Nullable Transport transport;
    private final @Nullable BufferedTransport buffered;

    JavaEnd(BioHandler handler, @Nullable Resource method) {
        super(handler, method, Overrides.of(handler));
        if (handler instanceof BioTransport users) {
            transport = new HandlerTransport(users);
        } else {
            transport = handler instanceof Transport ours ? ours : null;
        }
        buffered = transport instanceof BufferedTransport withBacklog ? withBacklog : null;
    }

    @Override
    public @Nullable Transport transport() {
        return transport;
    }

    @Override
    public boolean prepare(Link link, Deadline limit) throws IOException {
        return !(handler instanceof OwnEnd end) || end.prepare(link, limit);
    }

    @Override
    public void checkReset(Link link) {
        if (handler instanceof OwnEnd end) {
            end.checkReset();
        }
    }

    // One that reads and seeks is like a file, and may be there to be read.
    @Override
    public boolean takesUnaskedOutput() throws IOException {
        return handler instanceof OwnEnd end
                ? end.takesUnaskedOutput()
                : overrides.write() && !(overrides.read() && overrides.seek());
    }

    @Override
    int move(Mode mode, MemorySegment data) throws IOException {
        if (buffered != null) {
            return mode.writes() ? write(buffered, mode, data) : read(buffered, mode, data);
        }
        int count = call(mode, data);
        return mode.writes() && count < data.byteSize() ? writeRest(mode, data, count) : count;
    }

    @Override
    boolean flush() throws IOException {
        if (buffered == null) {
            return handler.flush();
        }
        buffered.beginFlush();
        return (attempt() != null && buffered.blocks()) || deliverInPlace(buffered);
    }

    @Override
    long ask(Work work) throws IOException {
        return work.run();
    }

    @Override
    RetryReason blockedOn(boolean writing) {
        MemorySegment original = handler instanceof OwnEnd end ? end.original() : MemorySegment.NULL;
        if (original.address() != 0 && Retries.of(original) == RetryReason.CONNECT) {
            return RetryReason.CONNECT;
        }
        return writing ? RetryReason.WRITE : RetryReason.READ;
    }

    private int read(BufferedTransport source, Mode mode, MemorySegment data) throws IOException {
        int count = call(mode, data);
        if (count != 0) {
            return count;
        }
        Attempt attempt = attempt();
        if (attempt != null) {
            return handler instanceof OwnEnd end && end.expect(attempt.appetite(), attempt.isFiltered())
                    ? call(mode, data)
                    : 0;
        }
        Deadline deadline = source.deadline(RetryReason.READ);
        while (count == 0 && waitInPlace(source, RetryReason.READ, deadline)) {
            count = call(mode, data);
        }
        return count;
    }

    private int write(BufferedTransport sink, Mode mode, MemorySegment data) throws IOException {
        Attempt attempt = attempt();
        if (attempt != null) {
            return sink.take(data, attempt.isFiltered(), part -> call(mode, part));
        }
        int total = 0;
        Deadline deadline = sink.deadline(RetryReason.WRITE);
        while (total < data.byteSize()) {
            int count = sink.take(data.asSlice(total), false, part -> call(mode, part));
            total += count;
            if (count > 0) {
                deadline = sink.deadline(RetryReason.WRITE);
            } else if (deadline.remainingNanos() == 0 || !waitInPlace(sink, RetryReason.WRITE, deadline)) {
                // A short count, or "would block", is how a socket tells C of a timeout.
                return total;
            }
        }
        deliverInPlace(sink);
        return total;
    }

    private boolean deliverInPlace(BufferedTransport sink) throws IOException {
        Deadline deadline = sink.deadline(RetryReason.WRITE);
        while (sink.backlog() > 0) {
            if (!waitInPlace(sink, RetryReason.WRITE, deadline)) {
                return false;
            }
            sink.drain();
        }
        return true;
    }

    private boolean waitInPlace(Transport transport, RetryReason reason, Deadline deadline) throws IOException {
        if (!transport.waitsFor(reason) || (handler instanceof OwnEnd end && end.isNonBlockingInC())) {
            return false;
        }
        deadline.check("wait for a BIO");
        transport.await(reason, deadline);
        return true;
    }
}
