package org.libcrypto4j.tls;

import static org.libcrypto4j.bindings.bio_h.BIO_number_written;
import static org.libcrypto4j.bindings.bio_h.BIO_read;
import static org.libcrypto4j.bindings.crypto_h.ERR_LIB_SSL;
import static org.libcrypto4j.bindings.ssl_h.SSL_AD_REASON_OFFSET;
import static org.libcrypto4j.bindings.ssl_h.SSL_ERROR_WANT_WRITE;
import static org.libcrypto4j.bindings.ssl_h.SSL_get_error;
import static org.libcrypto4j.bindings.ssl_h.SSL_shutdown;
import static org.libcrypto4j.bindings.ssl_h.SSL_version;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.libcrypto4j.OpenSslError;
import org.libcrypto4j.bio.RetryReason;
import org.libcrypto4j.bio.WouldBlockException;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.ErrorQueue;
import org.libcrypto4j.internal.bio.Deadline;
import org.libcrypto4j.internal.bio.Driver;
import org.libcrypto4j.internal.bio.Failures;
import org.libcrypto4j.internal.bio.Flush;
import org.libcrypto4j.internal.bio.Link;
import org.libcrypto4j.internal.bio.Refusals;
import org.libcrypto4j.internal.bio.Retries;
import org.libcrypto4j.internal.bio.Turn;

/** The orderly end of a TLS connection. */
final class Shutdown {
    private static final String VERB = "send close_notify over";
    private static final Duration LINGER = Duration.ofMillis(500);

    private Shutdown() {}

    /** Sends close_notify, once; false if that would block. */
    static boolean notifyPeer(Link link, Connection connection) throws IOException {
        try (Turn _ = Turn.take(link, true)) {
            return Driver.repeat(link, VERB, Deadline.NEVER, () -> send(link, connection) ? 1 : 0) > 0
                    && Flush.flush(link, Flush.Depth.FULL);
        }
    }

    static void onClose(Link link, Connection connection) throws IOException {
        boolean onlyWrote = BIO_number_written(link.pointer()) > 0 && !link.isBeingRead();
        try {
            if (!notifyPeer(link, connection) && !connection.peerHasClosed()) {
                throw new WouldBlockException("Closed without close_notify, as sending it would block", link.retry());
            }
        } catch (InterruptedIOException notSent) {
            throw notSent;
        } catch (IOException peerIsGone) {
            // A peer that has answered may hang up at once. One that never has may have missed our data.
            if (onlyWrote) {
                throw peerIsGone;
            }
            return;
        }
        if (onlyWrote && !connection.policy.server() && SSL_version(connection.ssl) >= TlsVersion.TLS_1_3.code) {
            takeTickets(link);
        }
    }

    private static boolean send(Link link, Connection connection) throws IOException {
        if (connection.notified) {
            return true;
        }
        link.requireSink();
        if (connection.unfinishedWrite.exists()) {
            throw new IOException("Cannot " + VERB + " " + link.describeChain() + ": the last write is unfinished");
        }
        // close_notify would vouch for output that has a gap.
        Refusals.requireUnspoilt(link.head(), true);
        // OpenSSL's own refusal looks like a failed connection, and would spoil the reading that goes on.
        Refusals.seal(link, "Cannot write to TLS after shutdownOutput()");
        return Call.get(call -> {
            int result = SSL_shutdown(connection.ssl);
            connection.notified = result >= 0;
            if (result < 0 && SSL_get_error(connection.ssl, result) != SSL_ERROR_WANT_WRITE()) {
                throw Failures.of(link, VERB, call.drainErrors());
            }
            link.setRetry(connection.notified ? RetryReason.NONE : RetryReason.WRITE);
            return connection.notified;
        });
    }

    /**
     * A TLS 1.3 server sends tickets unasked. Closing a socket with those unread resets it, and throws away what it has
     * not sent yet. So a client that never read waits briefly for the server to answer or close. That is also
     * its only chance to learn that the server refused its certificate, and with it the data.
     */
    private static void takeTickets(Link link) throws IOException {
        if (!link.blocks() || !link.owner().closeFlag()) {
            return;
        }
        List<OpenSslError> errors = new ArrayList<>();
        try {
            Driver.repeat(link, "drain", Deadline.after(LINGER), () -> {
                return Call.get(call -> {
                    int result = BIO_read(link.pointer(), call.secret(1), 1);
                    errors.addAll(call.drainErrors());
                    if (result <= 0) {
                        Retries.take(link, result);
                    }
                    return 0;
                });
            });
        } catch (IOException _) {
            // All our data has been handed over; the server's manner of leaving is not our failure.
        }
        if (errors.stream().anyMatch(Shutdown::isAlert)) {
            throw ErrorQueue.failure("deliver the data, as the server refused the connection", errors);
        }
    }

    private static boolean isAlert(OpenSslError error) {
        int alert = error.reasonCode() - SSL_AD_REASON_OFFSET();
        return error.libraryCode() == ERR_LIB_SSL() && alert >= 0 && alert <= 255;
    }
}
