package org.libcrypto4j.tls;

import static org.libcrypto4j.bindings.bio_h.BIO_number_written;
import static org.libcrypto4j.bindings.ssl_h.SSL_version;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bio.RetryReason;
import org.libcrypto4j.bio.WouldBlockException;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.ErrorQueue;
import org.libcrypto4j.internal.Upcalls;
import org.libcrypto4j.internal.bio.Deadline;
import org.libcrypto4j.internal.bio.Driver;
import org.libcrypto4j.internal.bio.Failures;
import org.libcrypto4j.internal.bio.Flush;
import org.libcrypto4j.internal.bio.Link;
import org.libcrypto4j.internal.bio.Reading;
import org.libcrypto4j.internal.bio.Refusals;
import org.libcrypto4j.internal.bio.SocketEnd;
import org.libcrypto4j.internal.bio.Turn;
import org.libcrypto4j.internal.ssl.Connection;

/**
 * The orderly end of a TLS connection in a chain. A socket that is closed with input unread, or that gets some
 * afterwards, is reset, and loses the output that it has not sent yet. TLS always has such input: tickets, or the
 * peer's close_notify.
 */
final class Goodbye {
    private static final String VERB = "send close_notify over";
    private static final int TLS_1_3 = 0x0304;

    /** How long a client that never read waits to hear whether the server took its certificate. */
    private static final Duration VERDICT = Duration.ofMillis(500);

    /** A peer that goes on sending is not listened to for ever. */
    private static final int MOST_RECORDS = 1024;

    /** More than this may still be on its way even though the peer has answered since. */
    private static final long LITTLE_OUTPUT = 64 * 1024;

    private Goodbye() {}

    /** Sends close_notify, once; false if that would block. */
    static boolean notifyPeer(Link link, TlsKind kind) throws IOException {
        try (Turn _ = Turn.take(link, true)) {
            return Driver.repeat(link, VERB, Deadline.NEVER, () -> send(link, kind)) > 0
                    && Flush.flush(link, Flush.Depth.FULL);
        } catch (IOException e) {
            throw Upcalls.rethrow(Failures.reconsidered(link, e));
        }
    }

    static void onClose(Link link, TlsKind kind) throws IOException {
        Connection connection = kind.connection;
        long written = BIO_number_written(link.pointer());
        boolean onlyWrote = written > 0 && !link.isBeingRead();
        try {
            if (!notifyPeer(link, kind) && !connection.peerHasClosed()) {
                throw new WouldBlockException("Closed without close_notify, as sending it would block", link.retry());
            }
        } catch (InterruptedIOException notSent) {
            throw notSent;
        } catch (IOException peerIsGone) {
            // A peer that has answered may hang up at once. One that never has may have missed our data.
            if (onlyWrote || (kind.wroteLast() && isAlert(peerIsGone))) {
                throw peerIsGone;
            }
            return;
        }
        // What follows on a transport that stays open is not ours to read.
        if (written == 0 || !link.owner().closeFlag()) {
            return;
        }
        boolean awaitsVerdict = onlyWrote && !connection.policy().server() && SSL_version(connection.ssl()) >= TLS_1_3;
        if (!hearPeerOut(link, kind, awaitsVerdict)
                && (kind.wroteLast() || written > LITTLE_OUTPUT)
                && link.transport() instanceof SocketEnd socket) {
            socket.lingerOnClose();
        }
    }

    private static int send(Link link, TlsKind kind) throws IOException {
        link.requireSink();
        if (kind.unfinishedWrite.exists()) {
            throw new IOException("Cannot " + VERB + " " + link.describeChain() + ": the last write is unfinished");
        }
        // close_notify would vouch for output that has a gap.
        Refusals.requireUnspoilt(link.head(), true);
        // OpenSSL's own refusal looks like a failed connection, and would spoil the reading that goes on.
        Refusals.seal(link, "Cannot write to TLS after shutdownOutput()");
        return Call.get(call -> {
            int result = kind.connection.sendCloseNotify();
            if (result < 0) {
                throw Failures.of(link, VERB, call.drainErrors());
            }
            link.setRetry(result > 0 ? RetryReason.NONE : RetryReason.WRITE);
            return result;
        });
    }

    /** Reads what has arrived, which keeps the tickets and may bring an alert. True if the peer has finished. */
    private static boolean hearPeerOut(Link link, TlsKind kind, boolean waits) throws IOException {
        try {
            Deadline limit = Deadline.after(VERDICT);
            long result = waits && link.blocks() ? Driver.repeat(link, "drain", limit, () -> kind.discard(link)) : 1;
            for (int i = 0; result > 0 && i < MOST_RECORDS; i++) {
                result = Reading.glance(link, () -> kind.discard(link));
            }
            return result < 0;
        } catch (InterruptedIOException stillThere) {
            return false;
        } catch (IOException e) {
            // All our data has been handed over, and the peer's manner of leaving matters only if it says so.
            if (kind.wroteLast() && e instanceof OpenSslException alert && isAlert(alert)) {
                throw ErrorQueue.failure("deliver the data, as the peer refused the connection", alert.errors());
            }
            return true;
        }
    }

    private static boolean isAlert(IOException failure) {
        return failure instanceof OpenSslException told && TlsKind.namesAlert(told);
    }
}
