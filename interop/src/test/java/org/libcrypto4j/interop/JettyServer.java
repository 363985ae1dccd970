package org.libcrypto4j.interop;

import java.io.IOException;
import java.nio.ByteBuffer;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSessionContext;
import org.eclipse.jetty.alpn.server.ALPNServerConnectionFactory;
import org.eclipse.jetty.http2.server.HTTP2ServerConnectionFactory;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.io.EndPoint.SslSessionData;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.HttpConfiguration;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.server.SecureRequestCustomizer;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.util.Callback;
import org.eclipse.jetty.util.component.LifeCycle;
import org.eclipse.jetty.util.ssl.SslContextFactory;
import org.jspecify.annotations.Nullable;

final class JettyServer implements Server {
    private final org.eclipse.jetty.server.Server jetty = new org.eclipse.jetty.server.Server();
    private final SslContextFactory.Server tls = new SslContextFactory.Server();
    private final ServerConnector connector;

    JettyServer(Pki pki, @Nullable SSLContext context, String version) throws Exception {
        if (context == null) {
            tls.setKeyStore(pki.keyStore(Pki.SERVER));
            tls.setKeyStorePassword(Pki.PASSWORD);
            tls.setTrustStore(pki.keyStore(Pki.ROOT));
            tls.setWantClientAuth(true);
        } else {
            tls.setSslContext(context);
            tls.setNeedClientAuth(true);
        }
        tls.setIncludeProtocols(version);
        HttpConfiguration http = new HttpConfiguration();
        // Refusing a wrong name is left to the client under test.
        http.addCustomizer(new SecureRequestCustomizer(context == null));
        ALPNServerConnectionFactory alpn = new ALPNServerConnectionFactory("h2", "http/1.1");
        alpn.setDefaultProtocol("http/1.1");
        connector = new ServerConnector(
                jetty, tls, alpn, new HTTP2ServerConnectionFactory(http), new HttpConnectionFactory(http));
        connector.setHost(Pki.ADDRESS);
        jetty.addConnector(connector);
        jetty.setHandler(new Echo());
        jetty.start();
    }

    @Override
    public int port() {
        return connector.getLocalPort();
    }

    @Override
    public SSLSessionContext sessions() {
        return tls.getSslContext().getServerSessionContext();
    }

    @Override
    public void close() {
        LifeCycle.stop(jetty);
    }

    private static final class Echo extends Handler.Abstract {
        @Override
        public boolean handle(Request request, Response response, Callback callback) throws IOException {
            SslSessionData data = (SslSessionData) request.getAttribute(SslSessionData.ATTRIBUTE);
            String seen = Seen.header(
                    request.getConnectionMetaData().getProtocol(),
                    data.sslSession().getProtocol(),
                    data.peerCertificates(),
                    Request.getRemotePort(request));
            response.getHeaders().put(Seen.HEADER, seen);
            response.write(
                    true, ByteBuffer.wrap(Content.Source.asInputStream(request).readAllBytes()), callback);
            return true;
        }
    }
}
