package org.libcrypto4j.tls;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static org.libcrypto4j.bindings.ssl_h.*;
import static org.libcrypto4j.bindings.verify_h.X509_STORE_CTX_get_current_cert;
import static org.libcrypto4j.bindings.verify_h.X509_STORE_CTX_get_error;
import static org.libcrypto4j.bindings.verify_h.X509_STORE_CTX_get_error_depth;
import static org.libcrypto4j.bindings.verify_h.X509_STORE_CTX_get_ex_data;
import static org.libcrypto4j.bindings.verify_h.X509_V_ERR_HOSTNAME_MISMATCH;
import static org.libcrypto4j.bindings.verify_h.X509_V_ERR_IP_ADDRESS_MISMATCH;
import static org.libcrypto4j.bindings.verify_h.X509_verify_cert_error_string;

import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandles;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.bindings.SSL_CTX_alpn_select_cb_func;
import org.libcrypto4j.bindings.SSL_CTX_keylog_cb_func;
import org.libcrypto4j.bindings.SSL_CTX_sess_set_new_cb$new_session_cb;
import org.libcrypto4j.bindings.SSL_client_hello_cb_fn;
import org.libcrypto4j.bindings.SSL_verify_cb;
import org.libcrypto4j.internal.CStrings;
import org.libcrypto4j.internal.Upcall;
import org.libcrypto4j.internal.Upcalls;
import org.libcrypto4j.pki.Certificate;

/** libssl's calls into Java. Each finds its {@link Connection} through the {@code SSL}. */
final class Callbacks {
    static final MemorySegment VERIFY = stub("verify", SSL_verify_cb.descriptor(), 0);
    static final MemorySegment NEW_SESSION = stub("newSession", SSL_CTX_sess_set_new_cb$new_session_cb.descriptor(), 0);
    static final MemorySegment KEY_LOG = stub("keyLog", SSL_CTX_keylog_cb_func.descriptor(), null);
    static final MemorySegment CLIENT_HELLO =
            stub("clientHello", SSL_client_hello_cb_fn.descriptor(), SSL_CLIENT_HELLO_ERROR());
    static final MemorySegment SELECT_PROTOCOL =
            stub("selectProtocol", SSL_CTX_alpn_select_cb_func.descriptor(), SSL_TLSEXT_ERR_ALERT_FATAL());

    /** The list's length, the name's type and the name's length. */
    private static final int SERVER_NAME_HEADER = 5;

    private Callbacks() {}

    private static MemorySegment stub(String method, FunctionDescriptor descriptor, @Nullable Object onFailure) {
        return Upcalls.stub(MethodHandles.lookup(), method, descriptor, onFailure);
    }

    @Upcall
    private static int verify(int passed, MemorySegment store) {
        if (passed != 0) {
            return passed;
        }
        MemorySegment ssl = X509_STORE_CTX_get_ex_data(store, SSL_get_ex_data_X509_STORE_CTX_idx());
        if (SSL_get_verify_mode(ssl) != SSL_VERIFY_NONE()) {
            Connection connection = Connection.of(ssl);
            int code = X509_STORE_CTX_get_error(store);
            String reason = CStrings.read(X509_verify_cert_error_string(code));
            if (code == X509_V_ERR_HOSTNAME_MISMATCH() || code == X509_V_ERR_IP_ADDRESS_MISMATCH()) {
                reason += ": it is not for " + connection.peerName;
            }
            connection.rejection = new VerificationException.Rejection(
                    code,
                    X509_STORE_CTX_get_error_depth(store),
                    subject(X509_STORE_CTX_get_current_cert(store)),
                    reason);
        }
        return 0;
    }

    private static String subject(MemorySegment pointer) {
        if (pointer.address() == 0) {
            return "";
        }
        try (Certificate certificate = Certificate.borrow(pointer)) {
            return certificate.subject();
        }
    }

    @Upcall
    private static int newSession(MemorySegment ssl, MemorySegment session) {
        Connection connection = Connection.of(ssl);
        connection.policy.sessions().put(connection.peerName, session);
        return 1;
    }

    @Upcall
    private static void keyLog(MemorySegment ssl, MemorySegment text) {
        Consumer<char[]> listener = Connection.of(ssl).policy.keyLog();
        int length = 0;
        while (text.get(JAVA_BYTE, length) != 0) {
            length++;
        }
        char[] line = new char[length];
        try {
            for (int i = 0; i < length; i++) {
                line[i] = (char) text.get(JAVA_BYTE, i);
            }
            if (listener != null) {
                listener.accept(line);
            }
        } finally {
            Arrays.fill(line, '\0');
        }
    }

    // Not the server-name callback, which runs only after a session has been resumed under the first context.
    @Upcall
    @SuppressWarnings("unused") // C's signature.
    private static int clientHello(MemorySegment ssl, MemorySegment alert, MemorySegment argument) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment data = arena.allocate(ADDRESS);
            MemorySegment size = arena.allocate(JAVA_LONG);
            if (SSL_client_hello_get0_ext(ssl, TLSEXT_TYPE_server_name(), data, size) > 0
                    && size.get(JAVA_LONG, 0) > SERVER_NAME_HEADER) {
                // OpenSSL checks the lengths next, and ends the handshake if they are wrong.
                MemorySegment name =
                        data.get(ADDRESS, 0).reinterpret(size.get(JAVA_LONG, 0)).asSlice(SERVER_NAME_HEADER);
                Connection.of(ssl)
                        .serve(new String(name.toArray(JAVA_BYTE), StandardCharsets.US_ASCII).toLowerCase(Locale.ROOT));
            }
        }
        return SSL_CLIENT_HELLO_SUCCESS();
    }

    @Upcall
    @SuppressWarnings("unused") // C's signature.
    private static int selectProtocol(
            MemorySegment ssl,
            MemorySegment chosen,
            MemorySegment chosenLength,
            MemorySegment offer,
            int offerLength,
            MemorySegment argument) {
        List<String> preferred = Connection.of(ssl).policy.applicationProtocols();
        if (preferred.isEmpty()) {
            return SSL_TLSEXT_ERR_NOACK();
        }
        Optional<MemorySegment> name = Alpn.select(preferred, offer.asSlice(0, offerLength));
        if (name.isEmpty()) {
            return SSL_TLSEXT_ERR_ALERT_FATAL();
        }
        chosen.set(ADDRESS, 0, name.get());
        chosenLength.set(JAVA_BYTE, 0, (byte) name.get().byteSize());
        return SSL_TLSEXT_ERR_OK();
    }
}
