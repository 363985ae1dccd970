package org.libcrypto4j.cmp;

import java.net.InetAddress;
import java.net.URI;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The parts of an HTTP address. They are ASCII with no space or line break, so they are safe in a request. */
record Address(boolean secure, String host, int port, String path) {
    // URI.getHost() refuses the underscores that names on container networks often have.
    private static final Pattern AUTHORITY = Pattern.compile("([\\w.-]+|\\[[\\p{XDigit}:.]+])(?::(\\d{1,5})?)?");
    private static final int HIGHEST_PORT = 65_535;

    static Address of(URI address) {
        URI uri = URI.create(address.toASCIIString());
        boolean secure = "https".equalsIgnoreCase(uri.getScheme());
        Matcher authority = AUTHORITY.matcher(Objects.requireNonNullElse(uri.getRawAuthority(), ""));
        if (!(secure || "http".equalsIgnoreCase(uri.getScheme())) || !authority.matches()) {
            // The address stays out of the message: it may hold a password.
            throw new IllegalArgumentException(
                    "An address is http[s]://HOST[:PORT][/PATH], with an ASCII host and no user name");
        }
        int defaultPort = secure ? 443 : 80;
        int port = authority.group(2) == null ? defaultPort : Integer.parseInt(authority.group(2));
        if (port == 0 || port > HIGHEST_PORT) {
            throw new IllegalArgumentException("A port is from 1 to " + HIGHEST_PORT + ", not " + port);
        }
        String path = uri.getRawPath().isEmpty() ? "/" : uri.getRawPath();
        return new Address(
                secure, authority.group(1), port, uri.getRawQuery() == null ? path : path + "?" + uri.getRawQuery());
    }

    /** Whether a name or an address is this host, however it is spelt. Nothing is looked up. */
    boolean isHost(String other) {
        try {
            return InetAddress.ofLiteral(other).equals(InetAddress.ofLiteral(host));
        } catch (IllegalArgumentException notAnAddress) {
            return other.equalsIgnoreCase(host);
        }
    }

    String authority() {
        return host + ":" + port;
    }

    @Override
    public String toString() {
        return (secure ? "https://" : "http://") + authority() + path;
    }
}
