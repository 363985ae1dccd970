/**
 * The system's OpenSSL as a Java API. Start at {@link org.libcrypto4j.bio.Bio}.
 *
 * <p>Run with {@code --enable-native-access=org.libcrypto4j,org.libcrypto4j.bindings}, or with
 * {@code --enable-native-access=ALL-UNNAMED} on the class path.
 */
module org.libcrypto4j {
    requires transitive java.net.http;
    requires org.libcrypto4j.bindings;
    requires static transitive org.jspecify;

    exports org.libcrypto4j;
    exports org.libcrypto4j.bio;
    exports org.libcrypto4j.ui;
    exports org.libcrypto4j.enc;
    exports org.libcrypto4j.pki;
    exports org.libcrypto4j.x509;
    exports org.libcrypto4j.cms;
    exports org.libcrypto4j.tls;
    exports org.libcrypto4j.cmp;
    exports org.libcrypto4j.jca;

    provides java.security.Provider with
            org.libcrypto4j.jca.OpenSslProvider;
}
