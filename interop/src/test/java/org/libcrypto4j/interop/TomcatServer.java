package org.libcrypto4j.interop;

import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.io.Serial;
import java.nio.file.Files;
import java.security.SecureRandom;
import java.security.cert.X509Certificate;
import javax.net.ssl.KeyManager;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLServerSocketFactory;
import javax.net.ssl.SSLSessionContext;
import javax.net.ssl.TrustManager;
import org.apache.catalina.LifecycleException;
import org.apache.catalina.connector.Connector;
import org.apache.catalina.core.StandardContext;
import org.apache.catalina.startup.Tomcat;
import org.apache.coyote.http2.Http2Protocol;
import org.apache.tomcat.util.net.SSLHostConfig;
import org.apache.tomcat.util.net.SSLHostConfigCertificate;
import org.apache.tomcat.util.net.SSLSupport;
import org.jspecify.annotations.Nullable;

final class TomcatServer implements Server {
    private final Tomcat tomcat = new Tomcat();
    private final SSLHostConfigCertificate identity;

    TomcatServer(Pki pki, @Nullable SSLContext context, String version) throws Exception {
        SSLHostConfig tls = new SSLHostConfig();
        identity = new SSLHostConfigCertificate(tls, SSLHostConfigCertificate.Type.UNDEFINED);
        if (context == null) {
            identity.setCertificateFile(pki.pem(Pki.SERVER).toString());
            tls.setTrustStore(pki.keyStore(Pki.ROOT));
            tls.setCertificateVerification("optional");
        } else {
            identity.setSslContext(new Given(context));
            tls.setCertificateVerification("required");
        }
        tls.addCertificate(identity);
        tls.setProtocols(version);

        // Tomcat would otherwise keep the first server's directory in this property, and make it again.
        System.clearProperty("catalina.home");
        tomcat.setBaseDir(Files.createTempDirectory(pki.directory(), "tomcat").toString());
        Connector connector = new Connector();
        connector.setPort(0);
        connector.setProperty("address", Pki.ADDRESS);
        connector.setProperty("SSLEnabled", "true");
        connector.setSecure(true);
        connector.addSslHostConfig(tls);
        Http2Protocol http2 = new Http2Protocol();
        // It takes the small frames that flow control forces on a client for abuse.
        http2.setOverheadDataThreshold(0);
        http2.setOverheadWindowUpdateThreshold(0);
        connector.addUpgradeProtocol(http2);
        tomcat.setConnector(connector);
        StandardContext application = (StandardContext) tomcat.addContext("", null);
        // Each warns unless the JDK's modules are opened to it.
        application.setClearReferencesThreadLocals(false);
        application.setClearReferencesRmiTargets(false);
        Tomcat.addServlet(application, "echo", new Echo()).addMapping("/");
        tomcat.start();
    }

    @Override
    public int port() {
        return tomcat.getConnector().getLocalPort();
    }

    @Override
    public SSLSessionContext sessions() {
        return identity.getSslContext().getServerSessionContext();
    }

    @Override
    public void close() throws IOException {
        try {
            tomcat.stop();
            tomcat.destroy();
        } catch (LifecycleException e) {
            throw new IOException(e);
        }
    }

    private static final class Echo extends HttpServlet {
        @Serial
        private static final long serialVersionUID = 1;

        @Override
        protected void service(HttpServletRequest request, HttpServletResponse response) throws IOException {
            String seen = Seen.header(
                    request.getProtocol(),
                    (String) request.getAttribute(SSLSupport.SECURE_PROTOCOL_KEY),
                    (X509Certificate[]) request.getAttribute(SSLSupport.CERTIFICATE_KEY),
                    request.getRemotePort());
            response.setHeader(Seen.HEADER, seen);
            response.getOutputStream().write(request.getInputStream().readAllBytes());
        }
    }

    /** Tomcat takes a ready context only behind an interface of its own. */
    private record Given(SSLContext context) implements org.apache.tomcat.util.net.SSLContext {
        @Override
        public void init(KeyManager[] keys, TrustManager[] trust, SecureRandom random) {}

        @Override
        public void destroy() {}

        @Override
        public SSLSessionContext getServerSessionContext() {
            return context.getServerSessionContext();
        }

        @Override
        public SSLEngine createSSLEngine() {
            return context.createSSLEngine();
        }

        @Override
        public SSLServerSocketFactory getServerSocketFactory() {
            return context.getServerSocketFactory();
        }

        @Override
        public SSLParameters getSupportedSSLParameters() {
            return context.getSupportedSSLParameters();
        }

        @Override
        public X509Certificate[] getCertificateChain(String alias) {
            return new X509Certificate[0];
        }

        @Override
        public X509Certificate[] getAcceptedIssuers() {
            return new X509Certificate[0];
        }
    }
}
