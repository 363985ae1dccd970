package org.libcrypto4j.internal.ssl;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTRL_SET_TLSEXT_HOSTNAME;
import static org.libcrypto4j.bindings.ssl_h.SSL_ctrl;
import static org.libcrypto4j.bindings.ssl_h.SSL_get0_param;
import static org.libcrypto4j.bindings.ssl_h.TLSEXT_NAMETYPE_host_name;
import static org.libcrypto4j.bindings.verify_h.X509_CHECK_FLAG_NO_PARTIAL_WILDCARDS;
import static org.libcrypto4j.bindings.verify_h.X509_VERIFY_PARAM_set1_host;
import static org.libcrypto4j.bindings.verify_h.X509_VERIFY_PARAM_set1_ip;
import static org.libcrypto4j.bindings.verify_h.X509_VERIFY_PARAM_set_hostflags;

import java.lang.foreign.MemorySegment;
import java.net.IDN;
import java.net.InetAddress;
import java.util.Locale;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.internal.Call;

/** Whom a client means to reach: a host name in the form that certificates have it, or an IP address. */
public record PeerName(String text, @Nullable InetAddress address) {
    private static final int LONGEST_LABEL = 63;
    private static final Pattern ADDRESS = Pattern.compile(".*:.*|\\d+(\\.\\d+){3}");

    // OpenSSL skips the check for an empty name, and lets one with a leading dot match any subdomain.
    private static final Pattern NAME = Pattern.compile("[a-z0-9_-][a-z0-9_.-]{0,252}");

    /** What the JDK's IDNA2003 maps in one way, and browsers in another or not at all. */
    private static final Pattern DISPUTED = Pattern.compile("["
            // Sharp s, final sigma and the joiners.
            + "\\u00df\\u1e9e\\u03c2\\u200c\\u200d"
            // Signs that expand to a dot, and so to another label.
            + "\\u2024-\\u2026\\u2488-\\u249b\\u33c2\\u33c7\\u33d8\\ufe30\\ufe52"
            // Capitals, fillers and ideographs whose mapping has changed since Unicode 3.2.
            + "\\u04c0\\u10a0-\\u10c5\\u2132\\u2183\\u115f\\u1160\\u17b4\\u17b5\\u1806\\u3164\\uffa0"
            + "\\x{2f868}\\x{2f874}\\x{2f91f}\\x{2f95f}\\x{2f9bf}]");

    public static PeerName parse(String host) {
        if (isPlainName(host)) {
            return new PeerName(host, null);
        }
        if (DISPUTED.matcher(host).find()) {
            throw new IllegalArgumentException("The JDK would take \"" + host + "\" for another domain than registries"
                    + " and browsers do: give its xn-- form");
        }
        try {
            if (ADDRESS.matcher(host).matches()) {
                InetAddress address = InetAddress.ofLiteral(host);
                return new PeerName(address.getHostAddress(), address);
            }
            String name = IDN.toASCII(host).toLowerCase(Locale.ROOT);
            if (NAME.matcher(name).matches()) {
                return new PeerName(name.endsWith(".") ? name.substring(0, name.length() - 1) : name, null);
            }
        } catch (IllegalArgumentException e) {
            throw new IllegalArgumentException("Not a host name or IP address: \"" + host + "\"", e);
        }
        throw new IllegalArgumentException("Not a host name or IP address: \"" + host + "\"");
    }

    /** Sends the name as SNI, which has no place for an address. */
    void announce(Call call, MemorySegment ssl) throws OpenSslException {
        if (address == null) {
            call.check(
                    SSL_ctrl(ssl, SSL_CTRL_SET_TLSEXT_HOSTNAME(), TLSEXT_NAMETYPE_host_name(), call.string(text)),
                    "send the name " + text);
        }
    }

    void expect(Call call, MemorySegment ssl) throws OpenSslException {
        MemorySegment checks = SSL_get0_param(ssl);
        X509_VERIFY_PARAM_set_hostflags(checks, X509_CHECK_FLAG_NO_PARTIAL_WILDCARDS());
        int result = address == null
                ? X509_VERIFY_PARAM_set1_host(checks, call.string(text), 0)
                : X509_VERIFY_PARAM_set1_ip(checks, call.bytes(address.getAddress()), address.getAddress().length);
        call.check(result, "expect the name " + text);
    }

    /** The usual name, which the patterns and IDNA would take microseconds to leave as it is. */
    private static boolean isPlainName(String host) {
        char last = '.';
        for (int i = 0; i < host.length(); i++) {
            char c = host.charAt(i);
            if (!((c >= 'a' && c <= 'z') || (c >= '0' && c <= '9') || c == '-' || (c == '.' && last != '.'))) {
                return false;
            }
            last = c;
        }
        return last >= 'a' && host.length() <= LONGEST_LABEL;
    }
}
