package org.libcrypto4j.internal.jsse;

import static org.libcrypto4j.bindings.ssl_h.SSL_version;

import java.lang.foreign.MemorySegment;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** The protocol versions on offer, newest first. */
enum Version {
    TLS_1_3("TLSv1.3", 0x0304),
    TLS_1_2("TLSv1.2", 0x0303);

    private static final Set<String> RETIRED = Set.of("TLSv1.1", "TLSv1", "SSLv3", "SSLv2Hello");

    final String text;
    final int code;

    Version(String text, int code) {
        this.text = text;
        this.code = code;
    }

    static Version of(MemorySegment ssl) {
        return SSL_version(ssl) >= TLS_1_3.code ? TLS_1_3 : TLS_1_2;
    }

    static Version ofSuite(String standardName) {
        return standardName.contains("_WITH_") ? TLS_1_2 : TLS_1_3;
    }

    static boolean isKnown(String name) {
        return RETIRED.contains(name) || Stream.of(values()).anyMatch(version -> version.text.equals(name));
    }

    static String[] names(List<Version> versions) {
        return versions.stream().map(version -> version.text).toArray(String[]::new);
    }
}
