package org.libcrypto4j.bio;

import static org.libcrypto4j.bindings.bio_h.BIO_new_fd;
import static org.libcrypto4j.bindings.bio_h.BIO_socket_nbio;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.Libc;
import org.libcrypto4j.internal.bio.Deadline;
import org.libcrypto4j.internal.bio.Tap;

/**
 * {@code BIO_s_fd}: unbuffered reads and writes on a file descriptor, such as a pipe. A blocking write that is larger
 * than the room in a pipe waits in C, where neither the timeout nor a close ends it.
 */
public final class FdBio extends DescriptorBio {
    private FdBio(MemorySegment pointer, Plain descriptor) {
        super(pointer, descriptor);
        Tap.setGate(link, descriptor::awaitReadiness);
    }

    /**
     * {@code BIO_new_fd}.
     *
     * @param fd an open descriptor
     * @param close whether this BIO owns it; never true for one that the JVM owns
     * @return the BIO
     */
    public static FdBio of(int fd, boolean close) {
        Plain descriptor = new Plain(Descriptor.requireOpen(fd));
        return Call.get(call -> new FdBio(call.require(BIO_new_fd(fd, close ? 1 : 0), "create a BIO"), descriptor));
    }

    /** Polls before each transfer. Switching {@code O_NONBLOCK}, as for a socket, would upset a shared terminal. */
    private static final class Plain extends Descriptor {
        Plain(int number) {
            super(number);
        }

        void awaitReadiness(BioEvent event) throws IOException {
            if (event.finished() || event.operation() == BioEvent.Operation.CTRL) {
                return;
            }
            boolean reading =
                    event.operation() == BioEvent.Operation.READ || event.operation() == BioEvent.Operation.GETS;
            Deadline deadline = deadline();
            if (await(reading ? RetryReason.READ : RetryReason.WRITE, deadline)) {
                deadline.check((reading ? "read from" : "write to") + " descriptor " + number);
            }
        }

        @Override
        void settingsChanged() {
            if (blocking != ((Libc.statusFlags(number) & Libc.O_NONBLOCK) == 0)) {
                BIO_socket_nbio(number, blocking ? 0 : 1);
            }
        }

        @Override
        public void begin(boolean defer) {}

        @Override
        public boolean end(boolean lent) {
            return false;
        }
    }
}
