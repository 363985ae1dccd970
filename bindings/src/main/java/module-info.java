/** OpenSSL's C interface under its C names. Nothing here checks a pointer: prefer the {@code org.libcrypto4j} module. */
module org.libcrypto4j.bindings {
    requires static transitive org.jspecify;

    exports org.libcrypto4j.bindings;
}
