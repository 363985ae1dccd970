package org.libcrypto4j.pki;

import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;

/** Puts certificates in order. Only those whose names fit are compared, so that a large bundle stays quick. */
final class Chains {
    private Chains() {}

    static Certificate leaf(List<Certificate> certificates) {
        Map<String, List<Certificate>> byIssuer = index(certificates, Certificate::issuer);
        return certificates.stream()
                .filter(candidate -> byIssuer.getOrDefault(fold(candidate.subject()), List.of()).stream()
                        .noneMatch(other -> !other.equals(candidate) && other.namesAsIssuer(candidate)))
                .findFirst()
                .orElse(certificates.getFirst());
    }

    static List<Certificate> from(Certificate leaf, List<Certificate> certificates) {
        Map<String, List<Certificate>> bySubject = index(certificates, Certificate::subject);
        Set<Certificate> chain = new LinkedHashSet<>();
        Optional<Certificate> next = Optional.of(leaf);
        while (next.isPresent()) {
            Certificate last = next.get();
            chain.add(last);
            next = bySubject.getOrDefault(fold(last.issuer()), List.of()).stream()
                    .filter(issuer -> !chain.contains(issuer) && last.namesAsIssuer(issuer))
                    .findFirst();
        }
        return List.copyOf(chain);
    }

    private static Map<String, List<Certificate>> index(
            List<Certificate> certificates, Function<Certificate, String> name) {
        return certificates.stream().collect(Collectors.groupingBy(name.andThen(Chains::fold)));
    }

    /** X.509 names are equal whatever their case and spacing. */
    private static String fold(String name) {
        return name.replaceAll("[\\s\\\\]", "").toLowerCase(Locale.ROOT);
    }
}
