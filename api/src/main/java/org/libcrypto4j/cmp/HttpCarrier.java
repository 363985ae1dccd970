package org.libcrypto4j.cmp;

import static org.libcrypto4j.bindings.cmp_h.OSSL_CMP_CTX_set_serverPort;
import static org.libcrypto4j.bindings.cmp_h.OSSL_CMP_MSG_http_perform;
import static org.libcrypto4j.bindings.cmp_h.OSSL_CMP_OPT_KEEP_ALIVE;
import static org.libcrypto4j.bindings.cmp_h.OSSL_HTTP_adapt_proxy;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.net.SocketTimeoutException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.OpenSslError;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.cmp_h;
import org.libcrypto4j.cmp.CmpEndpoint.KeepAlive;
import org.libcrypto4j.cmp.CmpException.Reason;
import org.libcrypto4j.internal.CStrings;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.ErrorQueue;

/**
 * Messages through OpenSSL's HTTP client.
 *
 * <p>{@code OSSL_CMP_OPT_MSG_TIMEOUT} stays unset, and the worker keeps the time: with it, OpenSSL would retry a refused
 * connection until the time was up, and then report only the timeout.
 */
final class HttpCarrier implements Carrier {
    private final CmpEndpoint endpoint;
    private final Context context;
    private final Worker worker;

    /** Host and port; empty for none. */
    private final String proxy;

    private final List<OpenSslError> errors = new ArrayList<>();
    private @Nullable Connection connection;

    HttpCarrier(CmpEndpoint endpoint, Context context, Worker worker) throws OpenSslException {
        this.endpoint = endpoint;
        this.context = context;
        this.worker = worker;
        Call call = context.call;
        Address server = endpoint.server;
        int secure = server.secure() ? 1 : 0;
        MemorySegment host = call.string(server.host());
        // Whether to use it is decided here: OpenSSL compares the names letter for letter.
        MemorySegment noProxy = call.string("");
        String wanted = endpoint.bypassesProxy() ? "" : endpoint.proxy;
        // OpenSSL does not send a proxy's user and password, but would quote them in its errors.
        proxy = CStrings.read(OSSL_HTTP_adapt_proxy(call.string(wanted), noProxy, host, secure))
                .replaceFirst("^.*@", "");

        context.set(cmp_h::OSSL_CMP_CTX_set1_server, host);
        OSSL_CMP_CTX_set_serverPort(context.pointer, server.port());
        context.set(cmp_h::OSSL_CMP_CTX_set1_serverPath, call.string(server.path()));
        context.set(cmp_h::OSSL_CMP_CTX_set1_proxy, call.string(proxy));
        context.set(cmp_h::OSSL_CMP_CTX_set1_no_proxy, noProxy);
        context.option(OSSL_CMP_OPT_KEEP_ALIVE(), endpoint.keepAlive.code);
        context.set(cmp_h::OSSL_CMP_CTX_set_http_cb, Callbacks.CONNECT);
        // In every version, an argument that is not NULL means TLS; OSSL_CMP_OPT_USE_TLS came only with 3.2.
        context.set(cmp_h::OSSL_CMP_CTX_set_http_cb_arg, MemorySegment.ofAddress(secure));
    }

    @Override
    public Response exchange(Call call, MemorySegment request) throws IOException {
        Connection kept = connection != null && connection.isOpen() ? connection : null;
        try {
            return post(call, request);
        } catch (CmpException e) {
            // A server may drop an idle connection, as it will during a long wait between polls.
            if (kept == null || kept.hasAnswered() || endpoint.keepAlive == KeepAlive.REQUIRE) {
                throw e;
            }
            worker.requireWanted();
            return post(call, request);
        }
    }

    @Override
    public MemorySegment update(MemorySegment bio, boolean connecting) throws IOException {
        if (connecting) {
            worker.requireWanted();
            connection = Connection.open(bio, endpoint, !proxy.isEmpty(), context.library);
            return connection.bio();
        }
        // Closing empties the queue, which may hold the reason for closing.
        errors.addAll(ErrorQueue.drain());
        return connection == null ? bio : connection.disconnect();
    }

    private Response post(Call call, MemorySegment request) throws CmpException {
        errors.clear();
        if (connection != null && connection.isOpen()) {
            connection.expectResponse();
        } else {
            connection = null;
        }
        MemorySegment message = OSSL_CMP_MSG_http_perform(context.pointer, request);
        if (message.address() != 0) {
            return new Response(message, status());
        }
        try {
            throwCallbackFailure(call);
        } catch (CmpException e) {
            throw e;
        } catch (IOException e) {
            throw status() != CmpHttpException.OK
                    ? httpError()
                    : new CmpException(
                            e instanceof SocketTimeoutException ? Reason.TIMEOUT : Reason.CONNECTION,
                            "The connection to " + route() + " failed: " + e.getMessage(),
                            e);
        }
        throw explain();
    }

    @SuppressWarnings("CheckedExceptionNotThrown") // Draining throws what a callback threw, undeclared.
    private void throwCallbackFailure(Call call) throws IOException {
        errors.addAll(call.drainErrors());
    }

    private CmpException explain() {
        if (status() != CmpHttpException.OK) {
            return httpError();
        }
        // What follows the cause is only OpenSSL's failure to parse the response that never came.
        String why = ErrorQueue.reasons(errors.isEmpty() ? errors : errors.subList(0, 1));
        if (connection == null) {
            return new CmpException(Reason.CONNECTION, "Cannot connect to " + route() + ": " + why, errors);
        }
        if (connection.isChunked()) {
            return new CmpException(
                    Reason.INVALID_RESPONSE,
                    "The response of " + route() + " comes in chunks, which only CmpTransport.http can read",
                    errors);
        }
        if (connection.isEmpty()) {
            return new CmpException(Reason.INVALID_RESPONSE, "The response of " + route() + " is empty", errors);
        }
        if (!connection.hasAnswered() || connection.hasEnded()) {
            String when = connection.hasAnswered() ? "in the middle of its response" : "without a response";
            return new CmpException(Reason.CONNECTION, route() + " closed the connection " + when, errors);
        }
        return new CmpException(Reason.INVALID_RESPONSE, "Cannot take the response of " + route() + ": " + why, errors);
    }

    private int status() {
        return connection == null ? CmpHttpException.OK : connection.status();
    }

    private CmpException httpError() {
        return new CmpHttpException(status(), route(), new byte[0]);
    }

    private String route() {
        return endpoint + (proxy.isEmpty() ? "" : " through the proxy " + proxy);
    }
}
