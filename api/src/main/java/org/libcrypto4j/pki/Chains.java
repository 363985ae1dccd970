package org.libcrypto4j.pki;

import java.io.UncheckedIOException;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;

/** Puts certificates in order. Only those whose names fit are compared, so that a large bundle stays quick. */
final class Chains {
    private Chains() {}

    /** Of those that issued no other: an end entity before a spare authority, and that before a spare root. */
    static Certificate leaf(List<Certificate> certificates) {
        Map<String, List<Certificate>> byIssuer = index(
                certificates.stream().filter(other -> !other.isSelfSigned()).toList(), Certificate::issuer);
        return certificates.stream()
                .filter(candidate -> byIssuer.getOrDefault(fold(candidate.subject()), List.of()).stream()
                        .noneMatch(other -> !other.equals(candidate) && other.namesAsIssuer(candidate)))
                .min(Comparator.comparing(Certificate::isAuthority)
                        .thenComparing(Certificate::isSelfSigned)
                        .thenComparing(validFirst()))
                .orElse(certificates.getFirst());
    }

    /** The certificate to use with one of these keys. */
    static Optional<Certificate> forKeys(List<Key> keys, List<Certificate> certificates) {
        return certificates.stream()
                .filter(certificate -> keys.stream().anyMatch(certificate::matches))
                .min(validFirst());
    }

    /** As {@code openssl verify} does, this takes a root where it has the choice, and stops there. */
    static List<Certificate> from(Certificate leaf, List<Certificate> certificates) {
        Map<String, List<Certificate>> bySubject = index(certificates, Certificate::subject);
        Set<Certificate> anchored = anchored(certificates);
        Comparator<Certificate> preference = validFirst()
                .thenComparing(issuer -> !issuer.isSelfSigned())
                .thenComparing(issuer -> !anchored.contains(issuer));
        Set<Certificate> chain = new LinkedHashSet<>();
        Optional<Certificate> next = Optional.of(leaf);
        while (next.isPresent()) {
            Certificate last = next.get();
            chain.add(last);
            next = last.isSelfSigned()
                    ? Optional.empty()
                    : bySubject.getOrDefault(fold(last.issuer()), List.of()).stream()
                            .filter(issuer -> !chain.contains(issuer) && last.namesAsIssuer(issuer))
                            .min(preference);
        }
        return List.copyOf(chain);
    }

    /** Those from which a path that is valid now leads to a root, unlike a cross-certificate from an absent one. */
    private static Set<Certificate> anchored(List<Certificate> certificates) {
        Instant now = Instant.now();
        List<Certificate> valid = certificates.stream()
                .filter(certificate -> standing(certificate, now).equals(Instant.MAX))
                .toList();
        Map<String, List<Certificate>> byIssuer = index(valid, Certificate::issuer);
        Queue<Certificate> issuers =
                valid.stream().filter(Certificate::isSelfSigned).collect(Collectors.toCollection(ArrayDeque::new));
        Set<Certificate> anchored = new HashSet<>(issuers);
        while (!issuers.isEmpty()) {
            Certificate issuer = issuers.remove();
            for (Certificate issued : byIssuer.getOrDefault(fold(issuer.subject()), List.of())) {
                if (!anchored.contains(issued) && issued.namesAsIssuer(issuer)) {
                    anchored.add(issued);
                    issuers.add(issued);
                }
            }
        }
        return anchored;
    }

    /** All that are valid now tie; after them comes the one that expires last. */
    private static Comparator<Certificate> validFirst() {
        Instant now = Instant.now();
        return Comparator.comparing(certificate -> standing(certificate, now), Comparator.reverseOrder());
    }

    private static Instant standing(Certificate certificate, Instant now) {
        try {
            Instant end = certificate.notAfter();
            return now.isBefore(certificate.notBefore()) || now.isAfter(end) ? end : Instant.MAX;
        } catch (UncheckedIOException malformedTime) {
            return Instant.MIN;
        }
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
