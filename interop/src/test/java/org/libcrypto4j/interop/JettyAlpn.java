package org.libcrypto4j.interop;

import javax.net.ssl.SSLEngine;
import org.eclipse.jetty.alpn.java.server.JDK9ServerALPNProcessor;

/** Jetty's processor uses only standard methods, but takes no engine from outside {@code java.base}. A service. */
public final class JettyAlpn extends JDK9ServerALPNProcessor {
    @Override
    public boolean appliesTo(SSLEngine engine) {
        return engine.getClass().getName().startsWith("org.libcrypto4j.");
    }
}
