package org.libcrypto4j.internal.ssl;

import static java.lang.foreign.MemorySegment.NULL;
import static org.libcrypto4j.bindings.ssl_h.SSL_CONF_CTX_finish;
import static org.libcrypto4j.bindings.ssl_h.SSL_CONF_CTX_new;
import static org.libcrypto4j.bindings.ssl_h.SSL_CONF_CTX_set_flags;
import static org.libcrypto4j.bindings.ssl_h.SSL_CONF_CTX_set_ssl_ctx;
import static org.libcrypto4j.bindings.ssl_h.SSL_CONF_FLAG_CERTIFICATE;
import static org.libcrypto4j.bindings.ssl_h.SSL_CONF_FLAG_CLIENT;
import static org.libcrypto4j.bindings.ssl_h.SSL_CONF_FLAG_FILE;
import static org.libcrypto4j.bindings.ssl_h.SSL_CONF_FLAG_SERVER;
import static org.libcrypto4j.bindings.ssl_h.SSL_CONF_FLAG_SHOW_ERRORS;
import static org.libcrypto4j.bindings.ssl_h.SSL_CONF_cmd;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTRL_GET_MIN_PROTO_VERSION;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTRL_MODE;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTRL_SET_MAX_PROTO_VERSION;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTRL_SET_MIN_PROTO_VERSION;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTRL_SET_SESS_CACHE_MODE;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTRL_SET_TLSEXT_STATUS_REQ_CB;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTX_callback_ctrl;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTX_ctrl;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTX_free;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTX_new_ex;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTX_sess_set_get_cb;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTX_sess_set_new_cb;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTX_set_alpn_protos;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTX_set_alpn_select_cb;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTX_set_cert_cb;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTX_set_cert_verify_callback;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTX_set_client_hello_cb;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTX_set_keylog_callback;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTX_set_num_tickets;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTX_set_options;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTX_set_session_ticket_cb;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTX_set_verify;
import static org.libcrypto4j.bindings.ssl_h.SSL_MODE_ACCEPT_MOVING_WRITE_BUFFER;
import static org.libcrypto4j.bindings.ssl_h.SSL_MODE_ENABLE_PARTIAL_WRITE;
import static org.libcrypto4j.bindings.ssl_h.SSL_OP_CIPHER_SERVER_PREFERENCE;
import static org.libcrypto4j.bindings.ssl_h.SSL_OP_IGNORE_UNEXPECTED_EOF;
import static org.libcrypto4j.bindings.ssl_h.SSL_OP_NO_RENEGOTIATION;
import static org.libcrypto4j.bindings.ssl_h.SSL_OP_NO_TICKET;
import static org.libcrypto4j.bindings.ssl_h.SSL_SESS_CACHE_CLIENT;
import static org.libcrypto4j.bindings.ssl_h.SSL_SESS_CACHE_NO_INTERNAL;
import static org.libcrypto4j.bindings.ssl_h.SSL_SESS_CACHE_NO_INTERNAL_STORE;
import static org.libcrypto4j.bindings.ssl_h.SSL_SESS_CACHE_OFF;
import static org.libcrypto4j.bindings.ssl_h.SSL_SESS_CACHE_SERVER;
import static org.libcrypto4j.bindings.ssl_h.SSL_VERIFY_FAIL_IF_NO_PEER_CERT;
import static org.libcrypto4j.bindings.ssl_h.SSL_VERIFY_NONE;
import static org.libcrypto4j.bindings.ssl_h.SSL_VERIFY_PEER;
import static org.libcrypto4j.bindings.ssl_h.TLS_client_method;
import static org.libcrypto4j.bindings.ssl_h.TLS_server_method;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.bindings.Libraries;
import org.libcrypto4j.bindings.ssl_h;
import org.libcrypto4j.internal.CStrings;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.Prompts;
import org.libcrypto4j.pki.Certificate;

/** Collects a builder's settings, and applies them to a new {@code SSL_CTX}. */
public final class ContextSetup {
    public enum Verification {
        NONE,
        IF_SENT,
        REQUIRED
    }

    /** The context being set up, and what has been gathered for it. */
    public record Target(
            Call call,
            MemorySegment context,
            MemorySegment commands,
            LibraryContext library,
            List<Identity> identities,
            Anchors.Draft trust) {}

    @FunctionalInterface
    public interface Setting {
        void apply(Target target) throws IOException;
    }

    private static final int TLS_1_2 = 0x0303;

    private final boolean server;
    private final List<Setting> settings = new ArrayList<>();
    private boolean hasIdentity;
    private boolean hasTrust;
    private Tuning tuning = Tuning.NONE;

    public LibraryContext library = LibraryContext.system();
    public Verification verification;
    public boolean checksName = true;
    public boolean resumes = true;
    public Duration handshakeTimeout = Duration.ofSeconds(30);
    public List<String> applicationProtocols = List.of();
    public @Nullable Function<String, Optional<Context>> selector;
    public @Nullable Consumer<char[]> keyLog;
    public Policy.@Nullable Check check;
    public Stapling.Demand stapling = Stapling.Demand.NONE;
    public @Nullable Function<Certificate, Optional<byte[]>> staples;
    public @Nullable PreSharedKeys preSharedKeys;

    public ContextSetup(boolean server) {
        this.server = server;
        verification = server ? Verification.NONE : Verification.REQUIRED;
    }

    public ContextSetup requireSide(boolean serverSide) {
        if (server != serverSide) {
            throw new IllegalStateException("Only a " + (serverSide ? "server" : "client") + " has this setting");
        }
        return this;
    }

    public void identity(Setting identity) {
        settings.add(identity);
        hasIdentity = true;
    }

    /** Leaves the identity and every check of the peer to each connection's {@link Director}. */
    public void leaveToDirectors() {
        hasIdentity = true;
        verification = Verification.NONE;
        checksName = false;
    }

    public void trust(Setting trust) {
        settings.add(trust);
        hasTrust = true;
    }

    public void allowTruncation() {
        settings.add(target -> SSL_CTX_set_options(target.context, SSL_OP_IGNORE_UNEXPECTED_EOF()));
    }

    /** The versions are as on the wire. */
    public void versions(int lowest, int highest) {
        settings.add(target -> {
            target.call.check(
                    SSL_CTX_ctrl(target.context, SSL_CTRL_SET_MIN_PROTO_VERSION(), lowest, NULL), "limit the versions");
            target.call.check(
                    SSL_CTX_ctrl(target.context, SSL_CTRL_SET_MAX_PROTO_VERSION(), highest, NULL),
                    "limit the versions");
        });
    }

    public void cipherSuites(List<String> suites) {
        suites.forEach(CStrings::withoutNul);
        settings.add(target -> Suites.use(target.call, target.context, suites));
        preferOwnOrder();
    }

    /** A command whose value is a list, best first. */
    public void ranking(String name, String value) {
        command(name, value);
        tuning = tuning.afterRanking(name, value);
        preferOwnOrder();
    }

    public void command(String name, String value) {
        CStrings.withoutNul(name + value);
        boolean trusts = name.regionMatches(true, 0, "VerifyCA", 0, "VerifyCA".length());
        hasIdentity |= name.equalsIgnoreCase("Certificate");
        hasTrust |= trusts;
        tuning = tuning.afterCommand(name, value);
        settings.add(target -> {
            target.call.check(
                    SSL_CONF_cmd(target.commands, target.call.string(name), target.call.string(value)),
                    "set " + name + " to " + value);
            if (trusts && !name.equalsIgnoreCase("VerifyCAFile")) {
                target.trust.addUnlisted();
            }
        });
    }

    /** The caller frees the result by {@link Context#free()}. */
    public Context build() throws IOException {
        if (server && !hasIdentity && selector == null && preSharedKeys == null) {
            throw new IllegalStateException("A server needs an identity");
        }
        if (server && verification != Verification.NONE && !hasTrust) {
            throw new IllegalStateException("A server that checks client certificates needs to be told what to trust");
        }
        if (server && check != null && !hasTrust) {
            throw new IllegalStateException("A server that trusts nothing has no client certificate to check");
        }
        if (stapling != Stapling.Demand.NONE && verification == Verification.NONE) {
            throw new IllegalStateException("An OCSP response means nothing without verification");
        }
        // For its message, before a generated class fails to initialise.
        Libraries.ssl();
        // A command may name an encrypted file.
        Prompts.guard();
        // A resumed session would outlive a withdrawn key, and comes with no OCSP response.
        boolean mayResume = resumes && preSharedKeys == null && stapling != Stapling.Demand.REQUIRED;
        Policy policy = new Policy(
                server,
                library,
                checksName,
                mayResume,
                tuning,
                handshakeTimeout,
                applicationProtocols,
                selector,
                keyLog,
                check,
                stapling,
                staples,
                preSharedKeys);
        return Call.get(call -> {
            MemorySegment method = server ? TLS_server_method() : TLS_client_method();
            MemorySegment context = call.check(SSL_CTX_new_ex(library.segment(), NULL, method), "create a TLS context");
            try {
                return new Context(context, policy, configure(call, context, policy));
            } catch (Throwable e) {
                SSL_CTX_free(context);
                throw e;
            }
        });
    }

    private void preferOwnOrder() {
        if (server) {
            settings.add(target -> SSL_CTX_set_options(target.context, SSL_OP_CIPHER_SERVER_PREFERENCE()));
        }
    }

    private Credentials configure(Call call, MemorySegment context, Policy policy) throws IOException {
        MemorySegment commands = call.own(call.check(SSL_CONF_CTX_new(), "set up TLS"), ssl_h::SSL_CONF_CTX_free);
        int side = server ? SSL_CONF_FLAG_SERVER() : SSL_CONF_FLAG_CLIENT();
        SSL_CONF_CTX_set_flags(
                commands, side | SSL_CONF_FLAG_FILE() | SSL_CONF_FLAG_CERTIFICATE() | SSL_CONF_FLAG_SHOW_ERRORS());
        SSL_CONF_CTX_set_ssl_ctx(commands, context);
        Target target = new Target(call, context, commands, library, new ArrayList<>(), new Anchors.Draft());

        // A retry comes from another address, as the bytes are copied from the heap each time.
        SSL_CTX_ctrl(
                context,
                SSL_CTRL_MODE(),
                SSL_MODE_ENABLE_PARTIAL_WRITE() | SSL_MODE_ACCEPT_MOVING_WRITE_BUFFER(),
                NULL);
        // Renegotiation would make a writer read, and take input from under a waiting reader.
        SSL_CTX_set_options(context, SSL_OP_NO_RENEGOTIATION());
        if (SSL_CTX_ctrl(context, SSL_CTRL_GET_MIN_PROTO_VERSION(), 0, NULL) < TLS_1_2) {
            SSL_CTX_ctrl(context, SSL_CTRL_SET_MIN_PROTO_VERSION(), TLS_1_2, NULL);
        }
        configureVerification(target);
        configureSessions(call, context, policy);
        configureExtensions(call, context);
        for (Setting setting : settings) {
            setting.apply(target);
        }
        call.check(SSL_CONF_CTX_finish(commands), "finish the TLS commands");
        if (preSharedKeys != null) {
            Suites.favourPreSharedKeys(call, context, server ? !hasIdentity && selector == null : !hasTrust);
        }
        List<Identity> identities = Identity.withThoseOfCommands(call, context, target.identities);
        return new Credentials(call, identities, target.trust.finish(call, context, server, hasTrust), true);
    }

    private void configureVerification(Target target) throws IOException {
        int mode = switch (verification) {
            case NONE -> SSL_VERIFY_NONE();
            case IF_SENT -> SSL_VERIFY_PEER();
            case REQUIRED -> SSL_VERIFY_PEER() | SSL_VERIFY_FAIL_IF_NO_PEER_CERT();
        };
        SSL_CTX_set_verify(target.context, mode, NULL);
        SSL_CTX_set_cert_verify_callback(target.context, Callbacks.VERIFY, NULL);
        SSL_CTX_set_cert_cb(target.context, Callbacks.CHOOSE_IDENTITY, NULL);
        // A client with a shared key expects that, and not anyone whom a public authority vouches for.
        if (verification != Verification.NONE && !hasTrust && preSharedKeys == null) {
            TrustSources.SYSTEM.apply(target);
        }
    }

    private void configureSessions(Call call, MemorySegment context, Policy policy) throws IOException {
        if (!policy.resumes()) {
            SSL_CTX_ctrl(context, SSL_CTRL_SET_SESS_CACHE_MODE(), SSL_SESS_CACHE_OFF(), NULL);
            SSL_CTX_set_options(context, SSL_OP_NO_TICKET());
            SSL_CTX_set_num_tickets(context, 0);
        } else if (server) {
            call.check(
                    SSL_CTX_set_session_ticket_cb(context, Callbacks.NEW_TICKET, Callbacks.VET_TICKET, NULL),
                    "set up tickets");
            // Kept in Java, where each is vetted before it is resumed.
            SSL_CTX_ctrl(
                    context,
                    SSL_CTRL_SET_SESS_CACHE_MODE(),
                    SSL_SESS_CACHE_SERVER() | SSL_SESS_CACHE_NO_INTERNAL(),
                    NULL);
            SSL_CTX_sess_set_new_cb(context, Callbacks.NEW_SESSION);
            SSL_CTX_sess_set_get_cb(context, Callbacks.FIND_SESSION);
        } else {
            int mode = SSL_SESS_CACHE_CLIENT() | SSL_SESS_CACHE_NO_INTERNAL_STORE();
            SSL_CTX_ctrl(context, SSL_CTRL_SET_SESS_CACHE_MODE(), mode, NULL);
            SSL_CTX_sess_set_new_cb(context, Callbacks.NEW_SESSION);
        }
    }

    // A connection stays with its first SSL_CTX, which must therefore have the callbacks of any that it may select.
    private void configureExtensions(Call call, MemorySegment context) throws IOException {
        if (keyLog != null || selector != null) {
            SSL_CTX_set_keylog_callback(context, Callbacks.KEY_LOG);
        }
        if (staples != null || selector != null || stapling != Stapling.Demand.NONE) {
            SSL_CTX_callback_ctrl(context, SSL_CTRL_SET_TLSEXT_STATUS_REQ_CB(), Callbacks.STATUS);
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
