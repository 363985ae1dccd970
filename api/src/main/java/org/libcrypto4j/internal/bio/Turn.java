package org.libcrypto4j.internal.bio;

import java.io.IOException;
import java.nio.channels.AsynchronousCloseException;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.bio.RetryReason;
import org.libcrypto4j.internal.StackRoom;

/** The right to one direction of a chain, held across its waits. */
public final class Turn implements AutoCloseable {
    private static final Turn NONE = new Turn(null, null);

    private final @Nullable ReentrantLock lock;

    /** Only of a writer, whose claim to the backlog ends with its turn. */
    private final @Nullable Chain written;

    private Turn(@Nullable ReentrantLock lock, @Nullable Chain written) {
        this.lock = lock;
        this.written = written;
    }

    /** A thread that has the chain locked needs no turn, and could deadlock with one that has. */
    public static Turn take(Link link, boolean writing) throws IOException {
        Transport transport = link.shape().transport();
        if (transport == null || !transport.blocks() || link.isEntered()) {
            return NONE;
        }
        Chain chain = link.chain();
        ReentrantLock lock = writing ? chain.waiters().writeTurn : chain.waiters().readTurn;
        Turn turn = new Turn(lock, writing ? chain : null);
        StackRoom.require();
        if (!lock.tryLock()) {
            transport.deadline(writing ? RetryReason.WRITE : RetryReason.READ).acquire(lock);
            if (chain.closed) {
                lock.unlock();
                throw new AsynchronousCloseException();
            }
        }
        return turn;
    }

    /** Null if another thread is reading. */
    static @Nullable Turn tryToRead(Link link) {
        if (!link.blocks() || link.isEntered()) {
            return NONE;
        }
        ReentrantLock lock = link.chain().waiters().readTurn;
        Turn turn = new Turn(lock, null);
        StackRoom.require();
        return lock.tryLock() ? turn : null;
    }

    @Override
    public void close() {
        if (written != null) {
            written.disclaimBacklog();
        }
        if (lock != null) {
            lock.unlock();
        }
    }
}
