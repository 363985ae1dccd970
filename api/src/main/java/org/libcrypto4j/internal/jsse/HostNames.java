package org.libcrypto4j.internal.jsse;

import static java.lang.foreign.MemorySegment.NULL;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.libcrypto4j.bindings.managers_h.X509_check_ip;
import static org.libcrypto4j.bindings.peer_h.X509_check_host;
import static org.libcrypto4j.bindings.verify_h.X509_CHECK_FLAG_NO_PARTIAL_WILDCARDS;

import java.lang.foreign.MemorySegment;
import java.net.InetAddress;
import java.security.cert.CertificateException;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import javax.net.ssl.SNIHostName;
import javax.net.ssl.SNIServerName;
import javax.net.ssl.SSLProtocolException;
import javax.net.ssl.StandardConstants;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.internal.CStrings;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.ssl.PeerName;

/** Server name indication, and the check of a certificate's names. */
final class HostNames {
    private static final Set<String> ALGORITHMS = Set.of("HTTPS", "LDAP", "LDAPS");

    private HostNames() {}

    /** Empty if it is neither a host name nor an address. */
    static Optional<PeerName> parse(@Nullable String host) {
        try {
            return Optional.ofNullable(host).map(PeerName::parse);
        } catch (IllegalArgumentException _) {
            return Optional.empty();
        }
    }

    /** None for a name that the JDK's type refuses, such as one with an underscore. */
    static List<SNIServerName> indication(String host) {
        try {
            return List.of(new SNIHostName(host));
        } catch (IllegalArgumentException _) {
            return List.of();
        }
    }

    /** What a client has sent. */
    static List<SNIServerName> indication(byte[] sent) throws SSLProtocolException {
        try {
            return sent.length == 0 ? List.of() : List.of(new SNIHostName(sent));
        } catch (IllegalArgumentException e) {
            throw new SSLProtocolException(
                    "Illegal server name, type=host_name(0), value={"
                            + HexFormat.of().formatHex(sent) + "}",
                    e);
        }
    }

    static void requireHostName(SNIServerName name) {
        if (name.getType() != StandardConstants.SNI_HOST_NAME) {
            throw new IllegalArgumentException("OpenSSL can indicate only a host name, not " + name);
        }
        CStrings.withoutNul(text(name));
    }

    static String text(SNIServerName name) {
        return new String(name.getEncoded(), US_ASCII);
    }

    /** Whom a client means to reach: the indicated name first, and the peer's host, as in the JDK. */
    static List<PeerName> expected(Settings settings) {
        Stream<String> indicated =
                settings.isClient() ? settings.serverNames().stream().map(HostNames::text) : Stream.empty();
        return Stream.concat(indicated, Stream.ofNullable(settings.host))
                .flatMap(name -> parse(name).stream())
                .toList();
    }

    /** Endpoint identification, if the settings ask for it. */
    static void identify(Call call, Settings settings, MemorySegment certificate) throws CertificateException {
        String algorithm = settings.identification;
        if (algorithm == null || algorithm.isEmpty()) {
            return;
        } else if (!ALGORITHMS.contains(algorithm.toUpperCase(Locale.ROOT))) {
            throw new CertificateException("Unknown identification algorithm: " + algorithm);
        }
        List<PeerName> names = expected(settings);
        if (names.isEmpty()) {
            throw new CertificateException("Hostname or IP address is undefined or invalid: " + settings.host);
        } else if (certificate.address() == 0 || names.stream().noneMatch(name -> matches(call, name, certificate))) {
            throw new CertificateException(
                    "No subject alternative name matching " + names.getFirst().text() + " found");
        }
    }

    private static boolean matches(Call call, PeerName name, MemorySegment certificate) {
        InetAddress address = name.address();
        MemorySegment bytes =
                call.bytes(address != null ? address.getAddress() : name.text().getBytes(US_ASCII));
        return 0
                < (address != null
                        ? X509_check_ip(certificate, bytes, bytes.byteSize(), 0)
                        : X509_check_host(
                                certificate, bytes, bytes.byteSize(), X509_CHECK_FLAG_NO_PARTIAL_WILDCARDS(), NULL));
    }
}
