package org.libcrypto4j.cmp;

import java.net.URI;
import java.util.List;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.tls.TlsContext;

/**
 * A server, and how OpenSSL's HTTP client reaches it. Immutable; each method returns a changed copy.
 *
 * <p>As in OpenSSL, the proxy comes by default from the variables {@code http_proxy}, {@code https_proxy} and
 * {@code no_proxy}, or their upper-case forms.
 */
public final class CmpEndpoint {
    /** Whether the messages of one transaction share a connection: {@code OSSL_CMP_OPT_KEEP_ALIVE}. */
    public enum KeepAlive {
        /** Each message has its own connection. */
        NEVER(0),
        /** They do if the server agrees. This is the default. */
        PREFER(1),
        /** They must. */
        REQUIRE(2);

        final int code;

        KeepAlive(int code) {
            this.code = code;
        }
    }

    private static final Pattern SEPARATOR = Pattern.compile("[\\s,]+");

    final Address server;

    /** Null for the environment's choice, as is {@link #noProxy}. */
    final @Nullable String proxy;

    final @Nullable String noProxy;
    final KeepAlive keepAlive;
    final @Nullable TlsContext tls;

    private CmpEndpoint(
            Address server,
            @Nullable String proxy,
            @Nullable String noProxy,
            KeepAlive keepAlive,
            @Nullable TlsContext tls) {
        this.server = server;
        this.proxy = proxy;
        this.noProxy = noProxy;
        this.keepAlive = keepAlive;
        this.tls = tls;
    }

    /**
     * Names the server, for {@code OSSL_CMP_CTX_set1_server}, {@code OSSL_CMP_CTX_set_serverPort} and
     * {@code OSSL_CMP_CTX_set1_serverPath}.
     *
     * @param server {@code http[s]://HOST[:PORT][/PATH]}
     * @return the endpoint
     */
    public static CmpEndpoint of(URI server) {
        return new CmpEndpoint(Address.of(server), null, null, KeepAlive.PREFER, null);
    }

    /**
     * Sets the proxy, by {@code OSSL_CMP_CTX_set1_proxy}. It is not used for the {@linkplain #noProxyFor exceptions}.
     *
     * @param proxy {@code http://HOST[:PORT]}
     * @return the changed endpoint
     */
    public CmpEndpoint proxy(URI proxy) {
        Address address = Address.of(proxy);
        if (address.secure()) {
            throw new IllegalArgumentException("OpenSSL speaks only plain HTTP to a proxy");
        }
        return new CmpEndpoint(server, address.authority(), noProxy, keepAlive, tls);
    }

    /**
     * Uses no proxy, whatever the environment says.
     *
     * @return the changed endpoint
     */
    public CmpEndpoint direct() {
        return new CmpEndpoint(server, "", noProxy, keepAlive, tls);
    }

    /**
     * Sets the hosts that are reached without the proxy, by {@code OSSL_CMP_CTX_set1_no_proxy}.
     *
     * @param hosts whole names in any case, or addresses, with or without brackets, in place of the environment's;
     *     with none, there are no exceptions
     * @return the changed endpoint
     */
    public CmpEndpoint noProxyFor(String... hosts) {
        String list = String.join(",", List.of(hosts));
        if (!list.matches("\\p{Print}*")) {
            throw new IllegalArgumentException("A host name is printable ASCII, with no line break");
        }
        return new CmpEndpoint(server, proxy, list, keepAlive, tls);
    }

    /**
     * Sets whether the messages of one transaction share a connection.
     *
     * @param keepAlive by default {@link KeepAlive#PREFER}
     * @return the changed endpoint
     */
    public CmpEndpoint keepAlive(KeepAlive keepAlive) {
        return new CmpEndpoint(server, proxy, noProxy, Objects.requireNonNull(keepAlive), tls);
    }

    /**
     * Sets the TLS for an {@code https} server, which {@code OSSL_CMP_CTX_set_http_cb} puts on each connection. By
     * default the server is checked against the system's roots.
     *
     * @param tls a client context, which the caller keeps open while the endpoint is in use
     * @return the changed endpoint
     * @throws IllegalStateException if the server's address is not {@code https}
     */
    public CmpEndpoint tls(TlsContext tls) {
        if (!server.secure()) {
            throw new IllegalStateException("TLS needs an https address, not " + server);
        }
        return new CmpEndpoint(server, proxy, noProxy, keepAlive, Objects.requireNonNull(tls));
    }

    boolean bypassesProxy() {
        String hosts = Stream.of(noProxy, System.getenv("no_proxy"), System.getenv("NO_PROXY"))
                .filter(Objects::nonNull)
                .findFirst()
                .orElse("");
        return SEPARATOR.splitAsStream(hosts).anyMatch(server::isHost);
    }

    /** {@return the server's address} */
    @Override
    public String toString() {
        return server.toString();
    }
}
