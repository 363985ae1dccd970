package org.libcrypto4j.benchmarks;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import javax.net.ssl.SSLContext;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.HttpConfiguration;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.server.SecureRequestCustomizer;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.util.Callback;
import org.eclipse.jetty.util.ssl.SslContextFactory;

/** Jetty with one small reply. The arguments are the provider and the identity; it prints its port. */
final class WebServer {
    private static final byte[] REPLY = "A small reply.".getBytes(StandardCharsets.US_ASCII);

    private WebServer() {}

    static void main(String[] arguments) throws Exception {
        SSLContext context = SSLContext.getInstance("TLS", Providers.named(arguments[0], "SSLContext.TLS"));
        context.init(Providers.keyManagers(arguments[1]).getKeyManagers(), null, null);
        SslContextFactory.Server tls = new SslContextFactory.Server();
        tls.setSslContext(context);
        Server server = new Server();
        HttpConfiguration http = new HttpConfiguration();
        // The client connects by address.
        http.addCustomizer(new SecureRequestCustomizer(false));
        ServerConnector connector = new ServerConnector(server, tls, new HttpConnectionFactory(http));
        connector.setHost("127.0.0.1");
        server.addConnector(connector);
        server.setHandler(new Handler.Abstract.NonBlocking() {
            @Override
            public boolean handle(Request request, Response response, Callback callback) {
                response.write(true, ByteBuffer.wrap(REPLY), callback);
                return true;
            }
        });
        server.start();
        System.out.println(connector.getLocalPort());
    }
}
