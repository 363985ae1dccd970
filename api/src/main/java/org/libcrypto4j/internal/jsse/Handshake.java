package org.libcrypto4j.internal.jsse;

import static java.lang.foreign.MemorySegment.NULL;
import static org.libcrypto4j.bindings.managers_h.X509_STORE_CTX_get0_untrusted;
import static org.libcrypto4j.bindings.pki_h.X509_get0_notAfter;
import static org.libcrypto4j.bindings.ssl_h.SSL_CIPHER_standard_name;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTRL_SET_DH_AUTO;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTRL_SET_MAX_SEND_FRAGMENT;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTRL_SET_TLSEXT_HOSTNAME;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTRL_SET_TLSEXT_STATUS_REQ_TYPE;
import static org.libcrypto4j.bindings.ssl_h.SSL_OP_CIPHER_SERVER_PREFERENCE;
import static org.libcrypto4j.bindings.ssl_h.SSL_OP_NO_TICKET;
import static org.libcrypto4j.bindings.ssl_h.SSL_VERIFY_NONE;
import static org.libcrypto4j.bindings.ssl_h.SSL_VERIFY_PEER;
import static org.libcrypto4j.bindings.ssl_h.SSL_clear_options;
import static org.libcrypto4j.bindings.ssl_h.SSL_ctrl;
import static org.libcrypto4j.bindings.ssl_h.SSL_get0_peer_certificate;
import static org.libcrypto4j.bindings.ssl_h.SSL_get_current_cipher;
import static org.libcrypto4j.bindings.ssl_h.SSL_get_pending_cipher;
import static org.libcrypto4j.bindings.ssl_h.SSL_get_verify_mode;
import static org.libcrypto4j.bindings.ssl_h.SSL_session_reused;
import static org.libcrypto4j.bindings.ssl_h.SSL_set_alpn_protos;
import static org.libcrypto4j.bindings.ssl_h.SSL_set_num_tickets;
import static org.libcrypto4j.bindings.ssl_h.SSL_set_options;
import static org.libcrypto4j.bindings.ssl_h.SSL_set_verify;
import static org.libcrypto4j.bindings.ssl_h.TLSEXT_NAMETYPE_host_name;
import static org.libcrypto4j.bindings.ssl_h.TLSEXT_STATUSTYPE_ocsp;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.security.cert.CertificateException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.SequencedMap;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import javax.net.ssl.SNIMatcher;
import javax.net.ssl.SNIServerName;
import javax.net.ssl.SSLHandshakeException;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.internal.CStrings;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.asn1.Asn1;
import org.libcrypto4j.internal.asn1.Stacks;
import org.libcrypto4j.internal.ssl.ClientHello;
import org.libcrypto4j.internal.ssl.Connection;
import org.libcrypto4j.internal.ssl.Director;
import org.libcrypto4j.internal.ssl.Rejection;
import org.libcrypto4j.internal.ssl.Stapling;

/** The handshake of one engine. It sets libssl up from the settings, and answers its callbacks. */
final class Handshake implements Director {
    private static final int ALPN = 16;
    private static final int CERTIFICATE_SCHEMES = 50;

    final Settings settings;
    final Session session;
    final Wire wire;

    private final Engine engine;
    private final Choices choices;
    private final Resumption resumption;
    private final Escort escort = new Escort();

    /** Null while it is not known. */
    volatile @Nullable String applicationProtocol;

    private boolean cipherChanged;
    private boolean lacksIdentity;

    /** What one step has come to. */
    static final class Outcome {
        final Backlog output = new Backlog();
        boolean complete;

        @Nullable
        Throwable failure;
    }

    Handshake(Engine engine, Settings settings) throws IOException {
        this.engine = engine;
        this.settings = settings;
        choices = Choices.of(settings);
        session = new Session(settings.host, settings.port, settings.environment.sessions(settings.isClient()), engine);
        session.localSchemes = choices.acceptedSchemes();
        resumption = new Resumption(settings, choices, session);
        Side side = settings.environment.side(settings.isClient());
        Unclosed.makeRoom();
        wire = Call.get(call -> new Wire(call, side, this));
    }

    /** A client's outcome has its hello. */
    Outcome start() {
        return attempt((call, outcome) -> {
            choices.apply(call, wire.ssl, settings.environment.capabilities);
            if (settings.maximumPacketSize != 0) {
                SSL_ctrl(
                        wire.ssl,
                        SSL_CTRL_SET_MAX_SEND_FRAGMENT(),
                        Records.contentLimit(settings.maximumPacketSize),
                        NULL);
            }
            if (settings.isClient()) {
                prepareClient(call);
                wire.handshake(call, outcome.output);
            } else {
                prepareServer();
            }
        });
    }

    /** Notes the type of the next record, and tells whether it may lead to users' code or to work with private keys. */
    boolean isTask(int type) {
        MemorySegment ssl = wire.ssl;
        cipherChanged |= type == Records.CHANGE_CIPHER_SPEC;
        if (type == Records.HANDSHAKE) {
            return !cipherChanged || Version.of(ssl) == Version.TLS_1_3;
        }
        return type == Records.APPLICATION_DATA
                && SSL_session_reused(ssl) == 0
                && SSL_get_verify_mode(ssl) != SSL_VERIFY_NONE();
    }

    /** Consumes the record that was fed. */
    Outcome step() {
        return attempt((call, outcome) -> {
            if (wire.handshake(call, outcome.output)) {
                finish(call);
                outcome.complete = true;
            }
        });
    }

    /** As {@link #step}, for a record that {@link #isTask}. */
    Outcome stepAsTask() {
        AtomicReference<Outcome> outcome = new AtomicReference<>(new Outcome());
        try {
            escort.run(() -> outcome.set(step()));
        } catch (Throwable noThread) {
            Objects.requireNonNull(outcome.get()).failure = noThread;
        }
        return Objects.requireNonNull(outcome.get());
    }

    @FunctionalInterface
    private interface Work {
        void run(Call call, Outcome outcome) throws IOException;
    }

    private Outcome attempt(Work work) {
        Outcome outcome = new Outcome();
        try {
            Call.run(call -> work.run(call, outcome));
        } catch (Throwable t) {
            outcome.complete = false;
            outcome.failure = explain(t);
        }
        return outcome;
    }

    private Throwable explain(Throwable failure) {
        Rejection why = wire.connection.peer().rejection();
        if (why != null) {
            return new CertificateException("Cannot verify " + why.subject() + ": " + why.reason(), failure);
        } else if (lacksIdentity && failure instanceof OpenSslException) {
            return new SSLHandshakeException(
                    "No available authentication scheme: the key manager has no key for this client", failure);
        }
        return failure;
    }

    private void prepareServer() {
        SSL_set_options(wire.ssl, SSL_OP_NO_TICKET());
        if (verifiesAlone()) {
            // Without parameters libssl passes over the DHE suites, which are listed as enabled.
            SSL_ctrl(wire.ssl, SSL_CTRL_SET_DH_AUTO(), 1, NULL);
            // As many as the JDK sends. Each is a copy of the session, to be made and kept.
            SSL_set_num_tickets(wire.ssl, 1);
        }
        if (settings.prefersOwnSuites) {
            SSL_set_options(wire.ssl, SSL_OP_CIPHER_SERVER_PREFERENCE());
        } else {
            SSL_clear_options(wire.ssl, SSL_OP_CIPHER_SERVER_PREFERENCE());
        }
    }

    private void prepareClient(Call call) throws IOException {
        MemorySegment ssl = wire.ssl;
        Connection connection = wire.connection;
        SSL_set_verify(ssl, SSL_VERIFY_PEER(), NULL);
        session.serverNames = settings.serverNames();
        for (SNIServerName name : session.serverNames) {
            String text = HostNames.text(name);
            call.check(
                    SSL_ctrl(ssl, SSL_CTRL_SET_TLSEXT_HOSTNAME(), TLSEXT_NAMETYPE_host_name(), call.string(text)),
                    "send the name " + text);
        }
        if (verifiesAlone()) {
            // For the JDK's revocation checker.
            SSL_ctrl(ssl, SSL_CTRL_SET_TLSEXT_STATUS_REQ_TYPE(), TLSEXT_STATUSTYPE_ocsp(), NULL);
        } else if (!HostNames.expected(settings).isEmpty()) {
            connection.expect(call, HostNames.expected(settings).getFirst());
        } else if (connection.policy().checksName()) {
            throw new SSLHandshakeException(
                    "This TlsContext checks the server's name, and the host is missing or invalid: " + settings.host);
        }
        byte[] offer = ProtocolNames.encode(settings.applicationProtocols);
        // This one answers 0 for success.
        if (offer.length > 0 && SSL_set_alpn_protos(ssl, call.bytes(offer), offer.length) != 0) {
            throw call.failure("set the application protocols");
        }
        if (!resumption.offer(call, connection)) {
            requireSessionCreation();
        }
    }

    private void finish(Call call) throws IOException {
        Connection connection = wire.connection;
        connection.confirm(call);
        if (!connection.isResumed()) {
            requireSessionCreation();
            // An anonymous suite has nothing to verify.
            if (settings.isClient()
                    && session.lineage.peerChain == null
                    && connection.preSharedKeyIdentity().isEmpty()) {
                throw new SSLHandshakeException("The server sent no certificate");
            }
        }
        observe(call);
        applicationProtocol = ProtocolNames.selected(call, wire.ssl);
        resumption.establish(call, connection);
    }

    /** {@code HttpsURLConnection} asks for endpoint identification after a factory may have shaken hands already. */
    void reconfirm(Settings later) throws SSLHandshakeException {
        Settings sameButIdentification = later.copy();
        sameButIdentification.identification = settings.identification;
        if (!sameButIdentification.terms().equals(settings.terms())
                || !Choices.of(later).allow(session.lineage)) {
            throw new SSLHandshakeException("The settings have changed, and renegotiation is not supported");
        }
        try {
            if (!Objects.equals(later.identification, settings.identification)) {
                Call.run(call -> HostNames.identify(call, later, SSL_get0_peer_certificate(wire.ssl)));
            }
        } catch (CertificateException e) {
            throw new SSLHandshakeException(e.getMessage(), e);
        }
    }

    /** Brings the session up to date, for users' code to look at. */
    private void observe(Call call) {
        MemorySegment ssl = wire.ssl;
        MemorySegment pending = SSL_get_pending_cipher(ssl);
        MemorySegment suite = pending.address() != 0 ? pending : SSL_get_current_cipher(ssl);
        session.protocol = Version.of(ssl).text;
        session.suite = suite.address() == 0 ? Session.NO_SUITE : CStrings.read(SSL_CIPHER_standard_name(suite));
        if (session.peerSchemes.isEmpty()) {
            session.peerSchemes = Scheme.ofPeer(call, ssl);
        }
        if (settings.isClient()) {
            applicationProtocol = ProtocolNames.selected(call, ssl);
            session.statusResponses =
                    Stapling.received(call, wire.connection).stream().toList();
        }
    }

    private void requireSessionCreation() throws SSLHandshakeException {
        if (!settings.createsSessions) {
            throw new SSLHandshakeException("No new session is allowed and no existing session can be resumed");
        }
    }

    @Override
    public boolean verifiesAlone() {
        return settings.environment.managers != null;
    }

    @Override
    public void hello(Call call, ClientHello hello) throws IOException {
        if (!verifiesAlone() && (choices.groups() != null || choices.schemes() != null)) {
            // The context has just put its own in their place.
            choices.apply(call, wire.ssl, settings.environment.capabilities);
        }
        session.serverNames = HostNames.indication(hello.serverName());
        session.peerSchemes = Scheme.decode(hello.extension(CERTIFICATE_SCHEMES, Short.BYTES));
        for (SNIServerName name : session.serverNames) {
            for (SNIMatcher matcher : Objects.requireNonNullElse(settings.matchers, List.<SNIMatcher>of())) {
                if (matcher.getType() == name.getType() && !escort.ask(() -> matcher.matches(name))) {
                    hello.blameName();
                    throw new SSLHandshakeException("Unrecognized server name indication: " + HostNames.text(name));
                }
            }
        }
        // Already now, since a key manager may choose by it.
        Set<String> offered = ProtocolNames.decode(MemorySegment.ofArray(hello.extension(ALPN, Short.BYTES)))
                .keySet();
        if (settings.protocolSelector == null || offered.isEmpty()) {
            applicationProtocol = preferredProtocols().stream()
                    .filter(offered::contains)
                    .findFirst()
                    .orElse("");
        }
        if (settings.clientAuth != Settings.ClientAuth.NONE) {
            wire.connection.askForCertificate(call, settings.clientAuth == Settings.ClientAuth.NEEDED);
        }
    }

    @Override
    public void chooseIdentity(Call call) throws IOException {
        requireSessionCreation();
        Managers managers = settings.environment.managers;
        if (managers == null) {
            return;
        }
        observe(call);
        Identities identities = new Identities(
                managers, engine, escort, wire.ssl, wire.connection.policy().library());
        List<Scheme> accepted = Scheme.ofPeer(call, wire.ssl);
        // A TLS 1.2 client need not say.
        List<String> keyTypes = new ArrayList<>();
        for (Scheme scheme : accepted.isEmpty() ? Scheme.ALL : accepted) {
            if (!keyTypes.contains(scheme.keyType()) && session.localSchemes.contains(scheme)) {
                keyTypes.add(scheme.keyType());
            }
        }
        if (settings.isClient()) {
            identities.offerAsClient(call, keyTypes, settings.constraints);
            return;
        }
        lacksIdentity = !identities.offerAsServer(call, keyTypes, settings.constraints);
        resumption.limitLife(wire.ssl);
        if (settings.clientAuth != Settings.ClientAuth.NONE) {
            identities.nameAuthorities(call);
        }
    }

    @Override
    public void check(Call call, MemorySegment attempt) throws IOException {
        requireSessionCreation();
        observe(call);
        List<MemorySegment> sent = Stacks.members(X509_STORE_CTX_get0_untrusted(attempt));
        CertificateChain chain = new CertificateChain(sent);
        try {
            new PeerJudge(settings, engine, escort, wire.ssl).judge(call, sent, chain, session.suite);
        } catch (CertificateException e) {
            throw new SSLHandshakeException(e.getMessage(), e);
        }
        session.lineage.peerChain = chain;
        session.lineage.end = Asn1.time(X509_get0_notAfter(sent.getFirst()));
    }

    @Override
    public Optional<MemorySegment> selectProtocol(MemorySegment offer) throws IOException {
        SequencedMap<String, MemorySegment> offered = ProtocolNames.decode(offer);
        Function<List<String>, @Nullable String> selector = settings.protocolSelector;
        String name = applicationProtocol;
        if (selector != null) {
            Call.run(this::observe);
            name = escort.<@Nullable String>ask(() -> selector.apply(new ArrayList<>(offered.keySet())));
        }
        if (name == null
                || !(offered.containsKey(name)
                        || (name.isEmpty()
                                && (selector != null || preferredProtocols().isEmpty())))) {
            throw new SSLHandshakeException("No matching application layer protocol values among " + offered.keySet());
        }
        applicationProtocol = name;
        return Optional.ofNullable(offered.get(name));
    }

    private List<String> preferredProtocols() {
        return settings.applicationProtocols.isEmpty()
                ? wire.connection.policy().applicationProtocols()
                : settings.applicationProtocols;
    }

    @Override
    public void keep(MemorySegment pointer) {
        resumption.keep(wire.connection, pointer);
    }

    @Override
    public MemorySegment find(byte[] id) {
        return resumption.find(wire.connection, id);
    }
}
