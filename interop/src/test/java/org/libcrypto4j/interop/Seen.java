package org.libcrypto4j.interop;

import java.security.cert.Certificate;
import java.security.cert.X509Certificate;
import org.jspecify.annotations.Nullable;

/** What a server saw of a request, which it tells in a header. The port tells one connection from another. */
record Seen(String http, String tls, String client, int port) {
    static final String HEADER = "seen";

    static String header(String http, String tls, Certificate @Nullable [] chain, int port) {
        String client = chain == null
                ? "nobody"
                : ((X509Certificate) chain[0]).getSubjectX500Principal().getName();
        return http + " " + tls + " " + client + " " + port;
    }

    static Seen parse(String header) {
        String[] words = header.split(" ", -1);
        return new Seen(words[0], words[1], words[2], Integer.parseInt(words[3]));
    }
}
