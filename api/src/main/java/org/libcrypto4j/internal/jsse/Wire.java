package org.libcrypto4j.internal.jsse;

import static java.lang.foreign.MemorySegment.NULL;
import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static org.libcrypto4j.bindings.bio_h.BIO_free;
import static org.libcrypto4j.bindings.bio_h.BIO_new_bio_pair;
import static org.libcrypto4j.bindings.bio_h.BIO_nread;
import static org.libcrypto4j.bindings.bio_h.BIO_nwrite;
import static org.libcrypto4j.bindings.bio_h.BIO_nwrite0;
import static org.libcrypto4j.bindings.crypto_h.CRYPTO_free;
import static org.libcrypto4j.bindings.crypto_h.CRYPTO_malloc;
import static org.libcrypto4j.bindings.ssl_h.SSL_ERROR_WANT_READ;
import static org.libcrypto4j.bindings.ssl_h.SSL_ERROR_WANT_WRITE;
import static org.libcrypto4j.bindings.ssl_h.SSL_KEY_UPDATE_REQUESTED;
import static org.libcrypto4j.bindings.ssl_h.SSL_OP_NO_COMPRESSION;
import static org.libcrypto4j.bindings.ssl_h.SSL_RECEIVED_SHUTDOWN;
import static org.libcrypto4j.bindings.ssl_h.SSL_SENT_SHUTDOWN;
import static org.libcrypto4j.bindings.ssl_h.SSL_do_handshake;
import static org.libcrypto4j.bindings.ssl_h.SSL_free;
import static org.libcrypto4j.bindings.ssl_h.SSL_get_error;
import static org.libcrypto4j.bindings.ssl_h.SSL_key_update;
import static org.libcrypto4j.bindings.ssl_h.SSL_set_bio;
import static org.libcrypto4j.bindings.ssl_h.SSL_set_options;
import static org.libcrypto4j.bindings.ssl_h.SSL_set_read_ahead;
import static org.libcrypto4j.bindings.ssl_h.SSL_set_shutdown;

import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.nio.ByteBuffer;
import java.util.Objects;
import javax.net.ssl.SSLEngine;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.ssl_h;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.ErrorQueue;
import org.libcrypto4j.internal.Frame;
import org.libcrypto4j.internal.Pin;
import org.libcrypto4j.internal.Resource;
import org.libcrypto4j.internal.Upcalls;
import org.libcrypto4j.internal.ssl.Connection;
import org.libcrypto4j.internal.ssl.Director;

/**
 * One {@code SSL} over a BIO pair, whose two buffers Java reads and writes in place. Both are empty between records, so
 * the incoming one also serves to stage heap data. The engine lets one thread at a time use it.
 */
final class Wire {
    /** The peer has sent close_notify. */
    static final int ENDED = -1;

    private static final int MUST_DRAIN = -2;

    /** Up to this, a copy costs less than lending the buffer to C. */
    private static final int SMALL = 1024;

    // Constants, so that the segment of a user's buffer is never allocated.
    private static final MethodHandle READ = ssl_h.SSL_read$handle();
    private static final MethodHandle WRITE = ssl_h.SSL_write$handle();

    final MemorySegment ssl;
    final Connection connection;
    private final Resource life;
    private final MemorySegment network;
    private final MemorySegment cell;
    private final MemorySegment staging;
    private final ByteBuffer incoming;
    private final ByteBuffer outgoing;
    private final long outgoingAddress;

    /** If this throws, all that it made is freed. */
    Wire(Call call, Side side, Director director) throws OpenSslException {
        MemorySegment made = side.newSsl(call);
        Connection own = new Connection(made, side.context);
        ssl = made;
        connection = own;
        life = Unclosed.resource(this, SSLEngine.class, made, _ -> free(own));
        try {
            MemorySegment pointer = call.check(CRYPTO_malloc(Long.BYTES, NULL, 0), "create a TLS connection");
            life.afterFree(() -> CRYPTO_free(pointer, NULL, 0));
            cell = pointer.reinterpret(Long.BYTES);
            MemorySegment innerCell = call.pointerCell();
            call.check(BIO_new_bio_pair(innerCell, Records.LONGEST, cell, Records.LONGEST), "create a BIO pair");
            MemorySegment inner = innerCell.get(ADDRESS, 0);
            MemorySegment outer = cell.get(ADDRESS, 0);
            life.afterFree(() -> BIO_free(outer));
            SSL_set_bio(made, inner, inner);
            network = outer;
            staging = bufferOf(outer, cell);
            incoming = staging.asByteBuffer();
            MemorySegment written = bufferOf(inner, cell);
            outgoing = written.asByteBuffer();
            outgoingAddress = written.address();
            SSL_set_read_ahead(made, 1);
            // The room for a record's content is judged by its length.
            SSL_set_options(made, SSL_OP_NO_COMPRESSION());
            own.openUnder(call, director);
        } catch (Throwable t) {
            life.close();
            throw t;
        }
    }

    private static MemorySegment bufferOf(MemorySegment half, MemorySegment cell) {
        int size = BIO_nwrite0(half, cell);
        return cell.get(ADDRESS, 0).reinterpret(size);
    }

    private static void free(Connection connection) {
        // As in the JDK, a connection that merely stops leaves its session good. A fatal alert has ended it already.
        SSL_set_shutdown(connection.ssl(), SSL_SENT_SHUTDOWN() | SSL_RECEIVED_SHUTDOWN());
        connection.free();
        SSL_free(connection.ssl());
    }

    void close() {
        life.close();
    }

    /** Takes one record from {@code source}, for the next call of OpenSSL to consume. */
    void feed(ByteBuffer source, int size) {
        int position = source.position();
        incoming.put(0, source, position, size);
        if (BIO_nwrite(network, cell, size) != size || cell.get(JAVA_LONG, 0) != staging.address()) {
            throw new IllegalStateException("OpenSSL has left part of a record unread");
        }
        source.position(position + size);
    }

    /** Decrypts the record that was fed, whose content is at most {@code limit}: a count, or {@link #ENDED}. */
    int read(ByteBuffer[] targets, int offset, int limit, Backlog backlog) throws OpenSslException {
        ByteBuffer direct = lendable(targets, offset, limit);
        int count = transfer(false, direct, direct == null ? Records.LONGEST_CONTENT : limit, backlog);
        if (count <= 0) {
            drain(backlog);
        } else if (direct == null) {
            Buffers.scatter(incoming, count, targets, offset);
        } else {
            direct.position(direct.position() + count);
        }
        return count;
    }

    /** Encrypts one record, to be {@linkplain #emit emitted}. 0 if the rest of a message from the peer must come first. */
    int write(ByteBuffer[] sources, int offset, int size, Backlog backlog) throws OpenSslException {
        ByteBuffer direct = lendable(sources, offset, size);
        if (direct == null) {
            Buffers.gather(sources, offset, incoming, size);
        }
        int count = Math.max(0, transfer(true, direct, size, backlog));
        Buffers.advance(sources, offset, count);
        return count;
    }

    /** Gives what OpenSSL has written, after any backlog, to a buffer with room for the longest record. */
    int emit(ByteBuffer target, Backlog backlog) {
        if (!backlog.isEmpty()) {
            drain(backlog);
            return backlog.moveTo(target);
        }
        int count = Math.max(0, BIO_nread(network, cell, Records.LONGEST));
        if (count > 0) {
            Buffers.append(target, outgoing, startOfOutput(), count);
        }
        return count;
    }

    void drain(Backlog backlog) {
        for (int count; (count = BIO_nread(network, cell, Records.LONGEST)) > 0; ) {
            backlog.add(outgoing.slice(startOfOutput(), count));
        }
    }

    /** Runs the handshake as far as its input goes: true if it is complete. */
    boolean handshake(Call call, Backlog backlog) throws OpenSslException {
        while (true) {
            int result = SSL_do_handshake(ssl);
            int error = result > 0 ? 0 : SSL_get_error(ssl, result);
            if (result <= 0 && peerHasEnded()) {
                throw new OpenSslException("Received close_notify during handshake", call.drainErrors());
            } else if (result <= 0 && error != SSL_ERROR_WANT_READ() && error != SSL_ERROR_WANT_WRITE()) {
                throw call.failure("complete the TLS handshake");
            }
            drain(backlog);
            if (error != SSL_ERROR_WANT_WRITE()) {
                return result > 0;
            }
        }
    }

    void updateKeys(Backlog backlog) throws OpenSslException {
        Call.run(call -> {
            call.check(SSL_key_update(ssl, SSL_KEY_UPDATE_REQUESTED()), "update the keys");
            handshake(call, backlog);
        });
    }

    /** OpenSSL refuses while it has part of a message from the peer; the end then comes without it. */
    void sendCloseNotify(Backlog backlog) {
        Call.run(_ -> connection.sendCloseNotify());
        drain(backlog);
    }

    // Not by SSL_ERROR_ZERO_RETURN, which 3.5 withholds after the user_canceled that the JDK's sockets send first.
    private boolean peerHasEnded() {
        return connection.peerHasClosed() && ErrorQueue.isEmpty();
    }

    private int startOfOutput() {
        return (int) (cell.get(JAVA_LONG, 0) - outgoingAddress);
    }

    /** The buffer that C can use as it is. Not a mapped one: if its file shrinks, only Java survives the fault. */
    private static @Nullable ByteBuffer lendable(ByteBuffer[] buffers, int offset, int size) {
        if (size <= SMALL) {
            return null;
        }
        ByteBuffer first = Buffers.first(buffers, offset);
        return first.isDirect()
                        && first.remaining() >= size
                        && !MemorySegment.ofBuffer(first).isMapped()
                ? first
                : null;
    }

    private int transfer(boolean writing, @Nullable ByteBuffer direct, int size, Backlog backlog)
            throws OpenSslException {
        while (true) {
            int result =
                    Pin.isNeeded() ? Pin.during(() -> attempt(writing, direct, size)) : attempt(writing, direct, size);
            if (result != MUST_DRAIN) {
                return result;
            }
            drain(backlog);
        }
    }

    private int attempt(boolean writing, @Nullable ByteBuffer direct, int size) throws OpenSslException {
        Frame frame = Frame.enter();
        int result;
        try {
            result = direct == null ? cross(writing, size) : cross(writing, direct, size);
            if (result <= 0) {
                result = explain(writing, result);
            }
        } catch (Throwable t) {
            ErrorQueue.clear();
            throw Upcalls.rethrow(Objects.requireNonNull(Upcalls.combine(frame.exit(), t)));
        }
        Throwable ofCallback = frame.exit();
        if (ofCallback != null) {
            throw Upcalls.rethrow(ofCallback);
        }
        return result;
    }

    private int cross(boolean writing, int size) throws Throwable {
        return writing ? (int) WRITE.invokeExact(ssl, staging, size) : (int) READ.invokeExact(ssl, staging, size);
    }

    private int cross(boolean writing, ByteBuffer direct, int size) throws Throwable {
        MemorySegment data = MemorySegment.ofBuffer(direct);
        // Another thread may have moved the buffer's position.
        Objects.checkFromIndexSize(0, size, data.byteSize());
        return writing ? (int) WRITE.invokeExact(ssl, data, size) : (int) READ.invokeExact(ssl, data, size);
    }

    private int explain(boolean writing, int result) throws OpenSslException {
        int error = SSL_get_error(ssl, result);
        if (error == SSL_ERROR_WANT_READ()) {
            return 0;
        } else if (error == SSL_ERROR_WANT_WRITE()) {
            return MUST_DRAIN;
        } else if (!writing && peerHasEnded()) {
            return ENDED;
        }
        throw ErrorQueue.failure(writing ? "encrypt a record" : "decrypt a record", ErrorQueue.drain());
    }
}
