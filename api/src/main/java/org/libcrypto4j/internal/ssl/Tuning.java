package org.libcrypto4j.internal.ssl;

import static org.libcrypto4j.bindings.ssl_h.SSL_set_SSL_CTX;

import java.lang.foreign.MemorySegment;
import java.util.regex.Pattern;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.internal.Call;

/**
 * What a server must know of a context's commands when it has a client's hello.
 *
 * @param concernsCertificates whether one has set something that OpenSSL keeps with the certificates. Only
 *     {@code SSL_set_SSL_CTX} can give a connection those settings, and it replaces them all
 */
public record Tuning(GroupOrder groups, boolean concernsCertificates) {
    static final Tuning NONE = new Tuning(GroupOrder.NONE, false);

    private static final Pattern GROUPS = Pattern.compile("(?i)Groups|Curves|ECDHParameters");
    private static final Pattern WITH_CERTIFICATES = Pattern.compile(
            "(?i)^((Client)?SignatureAlgorithms|DHParameters|ServerInfoFile|CipherString .*@SECLEVEL|Options .*StrictCert)");

    /** A command means what it does to OpenSSL, so one that sets the groups ends their ranking. */
    Tuning afterCommand(String name, String value) {
        return new Tuning(
                GROUPS.matcher(name).matches() ? GroupOrder.NONE : groups,
                concernsCertificates
                        || WITH_CERTIFICATES.matcher(name + " " + value).find());
    }

    Tuning afterRanking(String name, String value) {
        return GROUPS.matcher(name).matches() ? new Tuning(GroupOrder.of(value), concernsCertificates) : this;
    }

    /** Readies a connection of {@code front} for {@code chosen}, which may be the same. */
    static void apply(Call call, MemorySegment ssl, ClientHello hello, Context front, Context chosen)
            throws OpenSslException {
        if (chosen.policy.tuning().concernsCertificates && !front.policy.tuning().concernsCertificates) {
            Suites.keep(call, ssl);
            call.check(SSL_set_SSL_CTX(ssl, chosen.pointer), "use the context that was chosen");
        }
        if (chosen.policy.preSharedKeys() != null && front.policy.preSharedKeys() == null) {
            Suites.favourPreSharedKeysOnce(call, ssl);
        }
        front.policy.tuning().groups.impose(call, ssl, hello);
    }
}
