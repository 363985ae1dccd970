package org.libcrypto4j.tls;

import static java.lang.foreign.MemorySegment.NULL;
import static org.libcrypto4j.bindings.ssl_h.*;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.bindings.Libraries;
import org.libcrypto4j.bindings.ssl_h;
import org.libcrypto4j.internal.CStrings;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.Prompts;

/** Collects a builder's settings, and applies them to a new {@code SSL_CTX}. */
final class ContextSetup {
    enum Verification {
        NONE,
        IF_SENT,
        REQUIRED
    }

    /** The context being set up. */
    record Target(Call call, MemorySegment context, MemorySegment commands, LibraryContext library) {}

    @FunctionalInterface
    interface Setting {
        void apply(Target target) throws IOException;
    }

    private final boolean server;
    private final List<Setting> settings = new ArrayList<>();

    LibraryContext library = LibraryContext.system();
    Verification verification;
    boolean checksName = true;
    boolean hasIdentity;
    boolean hasTrust;
    boolean resumes = true;
    Duration handshakeTimeout = Duration.ofSeconds(30);
    List<String> applicationProtocols = List.of();

    @Nullable
    Function<String, Optional<TlsContext>> selector;

    @Nullable
    Consumer<char[]> keyLog;

    ContextSetup(boolean server) {
        this.server = server;
        verification = server ? Verification.NONE : Verification.REQUIRED;
    }

    ContextSetup requireSide(boolean serverSide) {
        if (server != serverSide) {
            throw new IllegalStateException("Only a " + (serverSide ? "server" : "client") + " has this setting");
        }
        return this;
    }

    void add(Setting setting) {
        settings.add(setting);
    }

    void allowTruncation() {
        add(target -> SSL_CTX_set_options(target.context, SSL_OP_IGNORE_UNEXPECTED_EOF()));
    }

    void versions(TlsVersion lowest, TlsVersion highest) {
        if (lowest.code > highest.code) {
            throw new IllegalArgumentException(lowest + " is newer than " + highest);
        }
        add(target -> {
            target.call.check(
                    SSL_CTX_ctrl(target.context, SSL_CTRL_SET_MIN_PROTO_VERSION(), lowest.code, NULL), "use " + lowest);
            target.call.check(
                    SSL_CTX_ctrl(target.context, SSL_CTRL_SET_MAX_PROTO_VERSION(), highest.code, NULL),
                    "use " + highest);
        });
    }

    // One by one first, because OpenSSL passes over an unknown name in a list.
    void cipherSuites(List<String> suites) {
        suites.forEach(suite -> command("Ciphersuites", suite));
        command("Ciphersuites", String.join(":", suites));
    }

    void command(String name, String value) {
        CStrings.withoutNul(name + value);
        hasIdentity |= name.equalsIgnoreCase("Certificate");
        hasTrust |= name.regionMatches(true, 0, "VerifyCA", 0, "VerifyCA".length());
        add(target -> target.call.check(
                SSL_CONF_cmd(target.commands, target.call.string(name), target.call.string(value)),
                "set " + name + " to " + value));
    }

    TlsContext build() throws IOException {
        if (server && !hasIdentity && selector == null) {
            throw new IllegalStateException("A server needs an identity");
        }
        if (server && verification != Verification.NONE && !hasTrust) {
            throw new IllegalStateException("A server that checks client certificates needs to be told what to trust");
        }
        // For its message, before a generated class fails to initialise.
        Libraries.ssl();
        // A command may name an encrypted file.
        Prompts.guard();
        Policy policy = new Policy(
                server, checksName, handshakeTimeout, applicationProtocols, selector, keyLog, new SessionCache());
        return Call.get(call -> {
            MemorySegment method = server ? TLS_server_method() : TLS_client_method();
            MemorySegment context = call.check(SSL_CTX_new_ex(library.segment(), NULL, method), "create a TLS context");
            TlsContext handle = new TlsContext(context, policy);
            try {
                configure(call, context);
                return handle;
            } catch (Throwable e) {
                handle.close();
                throw e;
            }
        });
    }

    private void configure(Call call, MemorySegment context) throws IOException {
        MemorySegment commands = call.own(call.check(SSL_CONF_CTX_new(), "set up TLS"), ssl_h::SSL_CONF_CTX_free);
        int side = server ? SSL_CONF_FLAG_SERVER() : SSL_CONF_FLAG_CLIENT();
        SSL_CONF_CTX_set_flags(
                commands, side | SSL_CONF_FLAG_FILE() | SSL_CONF_FLAG_CERTIFICATE() | SSL_CONF_FLAG_SHOW_ERRORS());
        SSL_CONF_CTX_set_ssl_ctx(commands, context);
        Target target = new Target(call, context, commands, library);

        // A retry comes from another address, as the bytes are copied from the heap each time.
        SSL_CTX_ctrl(
                context,
                SSL_CTRL_MODE(),
                SSL_MODE_ENABLE_PARTIAL_WRITE() | SSL_MODE_ACCEPT_MOVING_WRITE_BUFFER(),
                NULL);
        // Renegotiation would make a writer read, and take input from under a waiting reader.
        SSL_CTX_set_options(context, SSL_OP_NO_RENEGOTIATION());
        if (SSL_CTX_ctrl(context, SSL_CTRL_GET_MIN_PROTO_VERSION(), 0, NULL) < TlsVersion.TLS_1_2.code) {
            SSL_CTX_ctrl(context, SSL_CTRL_SET_MIN_PROTO_VERSION(), TlsVersion.TLS_1_2.code, NULL);
        }
        configureVerification(target);
        configureSessions(call, context);
        configureExtensions(call, context);
        for (Setting setting : settings) {
            setting.apply(target);
        }
        call.check(SSL_CONF_CTX_finish(commands), "finish the TLS commands");
    }

    private void configureVerification(Target target) throws IOException {
        int mode = switch (verification) {
            case NONE -> SSL_VERIFY_NONE();
            case IF_SENT -> SSL_VERIFY_PEER();
            case REQUIRED -> SSL_VERIFY_PEER() | SSL_VERIFY_FAIL_IF_NO_PEER_CERT();
        };
        SSL_CTX_set_verify(target.context, mode, Callbacks.VERIFY);
        if (verification != Verification.NONE && !hasTrust) {
            Credentials.SYSTEM_TRUST.apply(target);
        }
    }

    private void configureSessions(Call call, MemorySegment context) throws IOException {
        if (server) {
            // Unique, so that no session passes from one context's client-certificate rule to another's.
            byte[] id = UUID.randomUUID().toString().replace("-", "").getBytes(StandardCharsets.US_ASCII);
            call.check(SSL_CTX_set_session_id_context(context, call.bytes(id), id.length), "set the session context");
        }
        if (!resumes) {
            SSL_CTX_ctrl(context, SSL_CTRL_SET_SESS_CACHE_MODE(), SSL_SESS_CACHE_OFF(), NULL);
            SSL_CTX_set_options(context, SSL_OP_NO_TICKET());
            SSL_CTX_set_num_tickets(context, 0);
        } else if (!server) {
            int mode = SSL_SESS_CACHE_CLIENT() | SSL_SESS_CACHE_NO_INTERNAL_STORE();
            SSL_CTX_ctrl(context, SSL_CTRL_SET_SESS_CACHE_MODE(), mode, NULL);
            SSL_CTX_sess_set_new_cb(context, Callbacks.NEW_SESSION);
        }
    }

    private void configureExtensions(Call call, MemorySegment context) throws IOException {
        if (keyLog != null) {
            SSL_CTX_set_keylog_callback(context, Callbacks.KEY_LOG);
        }
        if (server) {
            SSL_CTX_set_client_hello_cb(context, Callbacks.CLIENT_HELLO, NULL);
            SSL_CTX_set_alpn_select_cb(context, Callbacks.SELECT_PROTOCOL, NULL);
        } else if (!applicationProtocols.isEmpty()) {
            byte[] offer = Alpn.encode(applicationProtocols);
            // This one answers 0 for success.
            if (SSL_CTX_set_alpn_protos(context, call.bytes(offer), offer.length) != 0) {
                throw call.failure("set the application protocols");
            }
        }
    }
}
