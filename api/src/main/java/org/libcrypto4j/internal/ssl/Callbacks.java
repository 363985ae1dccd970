package org.libcrypto4j.internal.ssl;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static org.libcrypto4j.bindings.bio_h.C_INT;
import static org.libcrypto4j.bindings.bio_h.C_LONG;
import static org.libcrypto4j.bindings.bio_h.C_POINTER;
import static org.libcrypto4j.bindings.ssl_h.SSL_CLIENT_HELLO_ERROR;
import static org.libcrypto4j.bindings.ssl_h.SSL_CLIENT_HELLO_SUCCESS;
import static org.libcrypto4j.bindings.ssl_h.SSL_TICKET_RETURN_ABORT;
import static org.libcrypto4j.bindings.ssl_h.SSL_TICKET_RETURN_IGNORE_RENEW;
import static org.libcrypto4j.bindings.ssl_h.SSL_TICKET_RETURN_USE;
import static org.libcrypto4j.bindings.ssl_h.SSL_TICKET_RETURN_USE_RENEW;
import static org.libcrypto4j.bindings.ssl_h.SSL_TICKET_SUCCESS;
import static org.libcrypto4j.bindings.ssl_h.SSL_TICKET_SUCCESS_RENEW;
import static org.libcrypto4j.bindings.ssl_h.SSL_TLSEXT_ERR_ALERT_FATAL;
import static org.libcrypto4j.bindings.ssl_h.SSL_TLSEXT_ERR_NOACK;
import static org.libcrypto4j.bindings.ssl_h.SSL_TLSEXT_ERR_OK;
import static org.libcrypto4j.bindings.ssl_h.SSL_get_ex_data_X509_STORE_CTX_idx;
import static org.libcrypto4j.bindings.verify_h.X509_STORE_CTX_get_ex_data;

import java.io.IOException;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandles;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.bindings.SSL_CTX_alpn_select_cb_func;
import org.libcrypto4j.bindings.SSL_CTX_keylog_cb_func;
import org.libcrypto4j.bindings.SSL_client_hello_cb_fn;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.Upcall;
import org.libcrypto4j.internal.Upcalls;

/** libssl's calls into Java. Each finds its {@link Connection} through the {@code SSL}. */
@SuppressWarnings("unused") // C's signatures.
final class Callbacks {
    private static final FunctionDescriptor TWO_POINTERS = FunctionDescriptor.of(C_INT, C_POINTER, C_POINTER);

    static final MemorySegment VERIFY = stub("verify", TWO_POINTERS, 0);
    static final MemorySegment CHOOSE_IDENTITY = stub("chooseIdentity", TWO_POINTERS, 0);
    static final MemorySegment NEW_SESSION = stub("newSession", TWO_POINTERS, 0);
    static final MemorySegment FIND_SESSION = stub(
            "findSession",
            FunctionDescriptor.of(C_POINTER, C_POINTER, C_POINTER, C_INT, C_POINTER),
            MemorySegment.NULL);
    static final MemorySegment NEW_TICKET = stub("newTicket", TWO_POINTERS, 0);
    static final MemorySegment STATUS = stub("status", TWO_POINTERS, -1);
    static final MemorySegment KEY_LOG = stub("keyLog", SSL_CTX_keylog_cb_func.descriptor(), null);
    static final MemorySegment CLIENT_HELLO =
            stub("clientHello", SSL_client_hello_cb_fn.descriptor(), SSL_CLIENT_HELLO_ERROR());
    static final MemorySegment SELECT_PROTOCOL =
            stub("selectProtocol", SSL_CTX_alpn_select_cb_func.descriptor(), SSL_TLSEXT_ERR_ALERT_FATAL());
    static final MemorySegment VET_TICKET = stub(
            "vetTicket",
            FunctionDescriptor.of(C_INT, C_POINTER, C_POINTER, C_POINTER, C_LONG, C_INT, C_POINTER),
            SSL_TICKET_RETURN_ABORT());
    static final MemorySegment CLIENT_KEY = stub(
            "clientKey", FunctionDescriptor.of(C_INT, C_POINTER, C_POINTER, C_POINTER, C_INT, C_POINTER, C_INT), 0);
    static final MemorySegment SERVER_KEY =
            stub("serverKey", FunctionDescriptor.of(C_INT, C_POINTER, C_POINTER, C_POINTER, C_INT), 0);

    private Callbacks() {}

    private static MemorySegment stub(String method, FunctionDescriptor descriptor, @Nullable Object onFailure) {
        return Upcalls.stub(MethodHandles.lookup(), method, descriptor, onFailure);
    }

    @Upcall
    private static int verify(MemorySegment attempt, MemorySegment argument) throws IOException {
        MemorySegment ssl = X509_STORE_CTX_get_ex_data(attempt, SSL_get_ex_data_X509_STORE_CTX_idx());
        return Connection.of(ssl).peer().admit(attempt) ? 1 : 0;
    }

    @Upcall
    private static int chooseIdentity(MemorySegment ssl, MemorySegment argument) throws IOException {
        Connection connection = Connection.of(ssl);
        connection.chooseIdentity();
        Director director = connection.director();
        if (director != null) {
            Call.run(director::chooseIdentity);
        }
        return 1;
    }

    @Upcall
    private static int newSession(MemorySegment ssl, MemorySegment session) {
        return Connection.of(ssl).sessions().keep(session) ? 1 : 0;
    }

    @Upcall
    private static MemorySegment findSession(MemorySegment ssl, MemorySegment id, int length, MemorySegment copy)
            throws IOException {
        copy.set(JAVA_INT, 0, 0);
        return Call.get(call ->
                Connection.of(ssl).sessions().find(call, id.asSlice(0, length).toArray(JAVA_BYTE)));
    }

    @Upcall
    private static int newTicket(MemorySegment ssl, MemorySegment argument) throws IOException {
        Call.run(Connection.of(ssl).peer()::noteLateChain);
        return 1;
    }

    // The one callback has two meanings. To each side, -1 is a failure.
    @Upcall
    private static int status(MemorySegment ssl, MemorySegment argument) throws IOException {
        Connection connection = Connection.of(ssl);
        if (connection.policy().server()) {
            return Stapling.send(connection) ? SSL_TLSEXT_ERR_OK() : SSL_TLSEXT_ERR_NOACK();
        }
        return Stapling.accept(connection) ? 1 : 0;
    }

    @Upcall
    private static int vetTicket(
            MemorySegment ssl,
            MemorySegment session,
            MemorySegment name,
            long length,
            int status,
            MemorySegment argument)
            throws IOException {
        boolean opened = status == SSL_TICKET_SUCCESS() || status == SSL_TICKET_SUCCESS_RENEW();
        if (!opened || !Call.get(call -> Connection.of(ssl).peer().vet(call, session))) {
            return SSL_TICKET_RETURN_IGNORE_RENEW();
        }
        return status == SSL_TICKET_SUCCESS() ? SSL_TICKET_RETURN_USE() : SSL_TICKET_RETURN_USE_RENEW();
    }

    @Upcall
    private static int clientKey(
            MemorySegment ssl,
            MemorySegment hint,
            MemorySegment identity,
            int identityRoom,
            MemorySegment key,
            int keyRoom) {
        return Connection.of(ssl).preSharedKey(identity.asSlice(0, identityRoom), key.asSlice(0, keyRoom));
    }

    @Upcall
    private static int serverKey(MemorySegment ssl, MemorySegment identity, MemorySegment key, int keyRoom) {
        return Connection.of(ssl).preSharedKey(identity, key.asSlice(0, keyRoom));
    }

    @Upcall
    private static void keyLog(MemorySegment ssl, MemorySegment text) {
        Consumer<char[]> listener = Connection.of(ssl).policy().keyLog();
        if (listener == null) {
            return;
        }
        int length = 0;
        while (text.get(JAVA_BYTE, length) != 0) {
            length++;
        }
        char[] line = new char[length];
        try {
            for (int i = 0; i < length; i++) {
                line[i] = (char) text.get(JAVA_BYTE, i);
            }
            listener.accept(line);
        } finally {
            Arrays.fill(line, '\0');
        }
    }

    // Not the server-name callback, which runs only after a session has been resumed under the first context.
    @Upcall
    private static int clientHello(MemorySegment ssl, MemorySegment alert, MemorySegment argument) throws IOException {
        Connection connection = Connection.of(ssl);
        ClientHello hello = new ClientHello(ssl, alert);
        connection.serve(hello);
        Director director = connection.director();
        if (director != null) {
            Call.run(call -> director.hello(call, hello));
        }
        return SSL_CLIENT_HELLO_SUCCESS();
    }

    @Upcall
    private static int selectProtocol(
            MemorySegment ssl,
            MemorySegment chosen,
            MemorySegment chosenLength,
            MemorySegment offer,
            int offerLength,
            MemorySegment argument)
            throws IOException {
        Connection connection = Connection.of(ssl);
        Director director = connection.director();
        List<String> preferred = connection.policy().applicationProtocols();
        MemorySegment offered = offer.asSlice(0, offerLength);
        Optional<MemorySegment> name =
                director != null ? director.selectProtocol(offered) : Alpn.select(preferred, offered);
        if (name.isEmpty()) {
            return director != null || preferred.isEmpty() ? SSL_TLSEXT_ERR_NOACK() : SSL_TLSEXT_ERR_ALERT_FATAL();
        }
        chosen.set(ADDRESS, 0, name.get());
        chosenLength.set(JAVA_BYTE, 0, (byte) name.get().byteSize());
        return SSL_TLSEXT_ERR_OK();
    }
}
