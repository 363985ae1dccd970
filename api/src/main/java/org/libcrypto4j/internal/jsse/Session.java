package org.libcrypto4j.internal.jsse;

import java.io.IOException;
import java.lang.ref.WeakReference;
import java.security.Principal;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import javax.crypto.SecretKey;
import javax.crypto.spec.SecretKeySpec;
import javax.net.ssl.ExtendedSSLSession;
import javax.net.ssl.SNIServerName;
import javax.net.ssl.SSLKeyException;
import javax.net.ssl.SSLPeerUnverifiedException;
import javax.net.ssl.SSLSessionBindingEvent;
import javax.net.ssl.SSLSessionBindingListener;
import javax.net.ssl.SSLSessionContext;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.ssl.Exporter;

/** The session of one connection. The handshake fills it in as it learns. */
final class Session extends ExtendedSSLSession {
    static final String NO_SUITE = "SSL_NULL_WITH_NULL_NULL";

    private final @Nullable String host;
    private final int port;
    private final @Nullable SessionContext context;

    /** Weak, since a session that is kept for resumption must not keep its connection. */
    private final WeakReference<@Nullable Engine> engine;

    volatile Lineage lineage = new Lineage();
    volatile String protocol = "NONE";
    volatile String suite = NO_SUITE;
    volatile List<SNIServerName> serverNames = List.of();
    volatile List<Scheme> localSchemes = List.of();
    volatile List<Scheme> peerSchemes = List.of();
    volatile List<byte[]> statusResponses = List.of();

    /** The invalid one that stands in until a handshake has ended. */
    Session() {
        this(null, -1, null, null);
    }

    Session(@Nullable String host, int port, @Nullable SessionContext context, @Nullable Engine engine) {
        this.host = host;
        this.port = port;
        this.context = context;
        this.engine = new WeakReference<>(engine);
    }

    /** Takes the place of an earlier session, with the values that the handshake has bound so far. */
    void resume(Lineage earlier) {
        earlier.values.putAll(lineage.values);
        earlier.lastAccessedTime = System.currentTimeMillis();
        lineage = earlier;
    }

    @Override
    public byte[] getId() {
        return lineage.id.clone();
    }

    @Override
    public @Nullable SSLSessionContext getSessionContext() {
        return context;
    }

    @Override
    public long getCreationTime() {
        return lineage.creationTime;
    }

    @Override
    public long getLastAccessedTime() {
        return lineage.lastAccessedTime;
    }

    @Override
    public void invalidate() {
        lineage.invalidated = true;
        if (context != null) {
            context.remove(lineage);
        }
    }

    @Override
    public boolean isValid() {
        return context != null && context.isValid(lineage);
    }

    @Override
    public void putValue(@Nullable String name, @Nullable Object value) {
        if (name == null || value == null) {
            throw new IllegalArgumentException("Neither a name nor a value can be null");
        }
        unbind(name, lineage.values.put(name, value));
        if (value instanceof SSLSessionBindingListener listener) {
            listener.valueBound(new SSLSessionBindingEvent(this, name));
        }
    }

    @Override
    public @Nullable Object getValue(@Nullable String name) {
        return lineage.values.get(requireName(name));
    }

    @Override
    public void removeValue(@Nullable String name) {
        String key = requireName(name);
        unbind(key, lineage.values.remove(key));
    }

    @Override
    public String[] getValueNames() {
        return lineage.values.keySet().toArray(String[]::new);
    }

    @Override
    public X509Certificate[] getPeerCertificates() throws SSLPeerUnverifiedException {
        CertificateChain chain = lineage.peerChain;
        if (chain == null) {
            throw new SSLPeerUnverifiedException("peer not authenticated");
        }
        try {
            return chain.parsed();
        } catch (CertificateException e) {
            throw new SSLPeerUnverifiedException("The JDK cannot read the peer's certificates", e);
        }
    }

    @Override
    public X509Certificate @Nullable [] getLocalCertificates() {
        CertificateChain chain = lineage.localChain;
        try {
            return chain == null ? null : chain.parsed();
        } catch (CertificateException e) {
            throw new IllegalStateException("The JDK cannot read this side's certificates", e);
        }
    }

    @Override
    public Principal getPeerPrincipal() throws SSLPeerUnverifiedException {
        return getPeerCertificates()[0].getSubjectX500Principal();
    }

    @Override
    public @Nullable Principal getLocalPrincipal() {
        X509Certificate[] chain = getLocalCertificates();
        return chain == null ? null : chain[0].getSubjectX500Principal();
    }

    @Override
    public String getCipherSuite() {
        return suite;
    }

    @Override
    public String getProtocol() {
        return protocol;
    }

    @Override
    public @Nullable String getPeerHost() {
        return host;
    }

    @Override
    public int getPeerPort() {
        return port;
    }

    @Override
    public int getPacketBufferSize() {
        return Records.LONGEST;
    }

    // The JDK's figure, which is more than the content needs.
    @Override
    public int getApplicationBufferSize() {
        return Records.LONGEST - Records.HEADER;
    }

    @Override
    public String[] getLocalSupportedSignatureAlgorithms() {
        return Scheme.algorithms(localSchemes);
    }

    @Override
    public String[] getPeerSupportedSignatureAlgorithms() {
        return Scheme.algorithms(peerSchemes);
    }

    @Override
    public List<SNIServerName> getRequestedServerNames() {
        return serverNames;
    }

    @Override
    public List<byte[]> getStatusResponses() {
        return statusResponses.stream().map(byte[]::clone).toList();
    }

    @Override
    public byte[] exportKeyingMaterialData(String label, byte @Nullable [] salt, int length) throws SSLKeyException {
        Objects.requireNonNull(label);
        Engine source = engine.get();
        try {
            if (source == null) {
                throw new IllegalStateException("This session's connection has ended");
            }
            return source.whileOpen(
                    wire -> Call.get(call -> Exporter.keyingMaterial(call, wire.connection, label, salt, length)));
        } catch (IOException e) {
            throw new SSLKeyException(e.getMessage(), e);
        }
    }

    @Override
    public SecretKey exportKeyingMaterialKey(String algorithm, String label, byte @Nullable [] salt, int length)
            throws SSLKeyException {
        if (algorithm.isEmpty()) {
            throw new IllegalArgumentException("The key's algorithm cannot be empty");
        }
        byte[] material = exportKeyingMaterialData(label, salt, length);
        try {
            return new SecretKeySpec(material, algorithm);
        } finally {
            Arrays.fill(material, (byte) 0);
        }
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Session that && lineage.equals(that.lineage);
    }

    @Override
    public int hashCode() {
        return lineage.hashCode();
    }

    @Override
    public String toString() {
        return "Session(" + lineage.creationTime + "|" + suite + ")";
    }

    private void unbind(String name, @Nullable Object value) {
        if (value instanceof SSLSessionBindingListener listener) {
            listener.valueUnbound(new SSLSessionBindingEvent(this, name));
        }
    }

    private static String requireName(@Nullable String name) {
        if (name == null) {
            throw new IllegalArgumentException("A name cannot be null");
        }
        return name;
    }
}
