package org.libcrypto4j.internal.jsse;

import static java.lang.foreign.MemorySegment.NULL;
import static org.libcrypto4j.bindings.hello_h.SSL_CTRL_SET_GROUPS_LIST;
import static org.libcrypto4j.bindings.hello_h.SSL_set_cipher_list;
import static org.libcrypto4j.bindings.hello_h.SSL_set_ciphersuites;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTRL_SET_CLIENT_SIGALGS_LIST;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTRL_SET_MAX_PROTO_VERSION;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTRL_SET_MIN_PROTO_VERSION;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTRL_SET_SIGALGS_LIST;
import static org.libcrypto4j.bindings.ssl_h.SSL_ctrl;

import java.lang.foreign.MemorySegment;
import java.security.AlgorithmConstraints;
import java.security.CryptoPrimitive;
import java.util.ArrayList;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import javax.net.ssl.SSLHandshakeException;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.internal.Call;

/** The algorithms that one handshake may use: its settings, less what its constraints forbid. Null is OpenSSL's default. */
record Choices(
        List<Version> protocols,
        List<String> suites,
        @Nullable List<String> groups,
        @Nullable List<Scheme> schemes) {
    private static final Set<CryptoPrimitive> AGREEMENT = Set.of(CryptoPrimitive.KEY_AGREEMENT);

    /** Runs the user's constraints, so outside any call into C. */
    static Choices of(Settings settings) throws SSLHandshakeException {
        List<Version> protocols = settings.protocols();
        List<String> suites = settings.suites;
        List<String> groups = settings.groups;
        List<Scheme> schemes = settings.schemes;
        AlgorithmConstraints constraints = settings.constraints;
        if (constraints != null) {
            SampleHello defaults = settings.environment.capabilities.hello();
            Predicate<String> permitted = name -> constraints.permits(AGREEMENT, name, null);
            protocols = keep(protocols, version -> permitted.test(version.text));
            suites = keep(suites, permitted);
            groups = narrow(groups, defaults.groups(), permitted);
            schemes = narrow(schemes, defaults.schemes(), scheme -> scheme.isPermitted(constraints));
        }
        List<String> enabled = suites;
        protocols = keep(protocols, version -> hasSuite(enabled, version));
        if (protocols.isEmpty()) {
            throw new SSLHandshakeException(
                    "No appropriate protocol (protocol is disabled or cipher suites are inappropriate)");
        } else if ((groups != null && groups.isEmpty()) || (schemes != null && schemes.isEmpty())) {
            throw new SSLHandshakeException("No named group or no signature scheme is enabled");
        }
        return new Choices(protocols, suites, groups, schemes);
    }

    /** Leaves alone what is as in the context, since OpenSSL is slow to read a list. */
    void apply(Call call, MemorySegment ssl, Capabilities capabilities) throws OpenSslException {
        IntSummaryStatistics range = new IntSummaryStatistics();
        protocols.forEach(version -> range.accept(version.code));
        SSL_ctrl(ssl, SSL_CTRL_SET_MIN_PROTO_VERSION(), range.getMin(), NULL);
        SSL_ctrl(ssl, SSL_CTRL_SET_MAX_PROTO_VERSION(), range.getMax(), NULL);
        if (!suites.equals(capabilities.suites)) {
            for (Version version : protocols) {
                MemorySegment list = call.string(capabilities.spell(suites, version));
                call.check(
                        version == Version.TLS_1_3 ? SSL_set_ciphersuites(ssl, list) : SSL_set_cipher_list(ssl, list),
                        "use the cipher suites");
            }
        }
        if (groups != null) {
            call.check(
                    SSL_ctrl(ssl, SSL_CTRL_SET_GROUPS_LIST(), 0, call.string(String.join(":", groups))),
                    "use the named groups");
        }
        if (schemes != null) {
            MemorySegment list =
                    call.string(schemes.stream().map(Scheme::spelling).collect(Collectors.joining(":")));
            call.check(SSL_ctrl(ssl, SSL_CTRL_SET_SIGALGS_LIST(), 0, list), "use the signature schemes");
            call.check(SSL_ctrl(ssl, SSL_CTRL_SET_CLIENT_SIGALGS_LIST(), 0, list), "use the signature schemes");
        }
    }

    boolean allow(Lineage lineage) {
        return suites.contains(lineage.suite) && protocols.contains(Version.ofSuite(lineage.suite));
    }

    List<Scheme> acceptedSchemes() {
        return schemes == null ? Scheme.ALL : schemes;
    }

    private static <T> @Nullable List<T> narrow(@Nullable List<T> given, List<T> defaults, Predicate<T> permitted) {
        List<T> kept = keep(given == null ? defaults : given, permitted);
        return given == null && kept.size() == defaults.size() ? null : kept;
    }

    private static boolean hasSuite(List<String> suites, Version version) {
        for (String suite : suites) {
            if (Version.ofSuite(suite) == version && !suite.equals(Capabilities.RENEGOTIATION_SIGNAL)) {
                return true;
            }
        }
        return false;
    }

    private static <T> List<T> keep(List<T> all, Predicate<T> wanted) {
        List<T> kept = new ArrayList<>(all);
        kept.removeIf(wanted.negate());
        return kept;
    }
}
