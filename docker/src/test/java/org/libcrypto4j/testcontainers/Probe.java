package org.libcrypto4j.testcontainers;

import java.util.Arrays;
import org.libcrypto4j.Feature;
import org.libcrypto4j.OpenSsl;

/** Runs in a container, and prints its OpenSSL's version and then its optional features. */
final class Probe {
    private Probe() {}

    static void main() {
        System.out.println(OpenSsl.version());
        Arrays.stream(Feature.values()).filter(OpenSsl::supports).forEach(System.out::println);
    }
}
