package org.libcrypto4j.internal.jsse;

import static org.libcrypto4j.bindings.ssl_h.OPENSSL_cipher_name;
import static org.libcrypto4j.bindings.ssl_h.SSL_CIPHER_get_name;
import static org.libcrypto4j.bindings.ssl_h.SSL_CIPHER_standard_name;
import static org.libcrypto4j.bindings.ssl_h.SSL_get1_supported_ciphers;
import static org.libcrypto4j.bindings.ssl_h.SSL_get_options;
import static org.libcrypto4j.bindings.ssl_h.SSL_get_verify_mode;

import java.io.UncheckedIOException;
import java.lang.foreign.MemorySegment;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.SequencedMap;
import java.util.SequencedSet;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.crypto_h;
import org.libcrypto4j.bindings.ssl_h;
import org.libcrypto4j.internal.CStrings;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.asn1.Stacks;
import org.libcrypto4j.internal.ssl.Connection;

/** What OpenSSL and the system's policy allow a context. A connection's settings can only choose among these. */
final class Capabilities {
    /** A signal and no suite, which OpenSSL sends of itself. Programs expect it in the lists. */
    static final String RENEGOTIATION_SIGNAL = "TLS_EMPTY_RENEGOTIATION_INFO_SCSV";

    /** Standard names, best first, with OpenSSL's own. */
    private final SequencedMap<String, String> spellings = new LinkedHashMap<>();

    private final Side side;
    final List<String> suites;
    final List<Version> protocols;
    final long options;
    final int verifyMode;
    private @Nullable SampleHello hello;

    Capabilities(Side side) {
        this.side = side;
        long[] facts = new long[2];
        try {
            Call.run(call -> {
                MemorySegment ssl = call.own(side.newSsl(call), ssl_h::SSL_free);
                facts[0] = SSL_get_options(ssl);
                facts[1] = SSL_get_verify_mode(ssl);
                Connection.showPreSharedKeySuites(ssl, side.policy());
                for (MemorySegment suite :
                        Stacks.members(call.own(SSL_get1_supported_ciphers(ssl), crypto_h::OPENSSL_sk_free))) {
                    spellings.put(
                            CStrings.read(SSL_CIPHER_standard_name(suite)), CStrings.read(SSL_CIPHER_get_name(suite)));
                }
            });
        } catch (OpenSslException e) {
            throw new UncheckedIOException(e.getMessage(), e);
        }
        options = facts[0];
        verifyMode = (int) facts[1];
        suites = Stream.concat(spellings.keySet().stream(), Stream.of(RENEGOTIATION_SIGNAL))
                .toList();
        protocols = spellings.keySet().stream()
                .map(Version::ofSuite)
                .distinct()
                .sorted()
                .toList();
    }

    String[] suiteNames() {
        return suites.toArray(String[]::new);
    }

    String[] protocolNames() {
        return Version.names(protocols);
    }

    /** OpenSSL's list of those of the suites that belong to one version. */
    String spell(List<String> chosen, Version version) {
        return chosen.stream()
                .filter(suite -> spellings.containsKey(suite) && Version.ofSuite(suite) == version)
                .map(spellings::get)
                .collect(Collectors.joining(":"));
    }

    List<String> chooseSuites(String @Nullable [] names) {
        return choose(
                "cipher suite", names, this::isSuite, name -> Optional.of(name).filter(suites::contains));
    }

    List<Version> chooseProtocols(String @Nullable [] names) {
        return choose(
                "protocol",
                names,
                Version::isKnown,
                name -> protocols.stream()
                        .filter(each -> each.text.equals(name))
                        .findAny());
    }

    // SSLParameters tells a provider to pass over a group or a scheme that it does not know.
    List<String> chooseGroups(String[] names) {
        return choose("named group", names, _ -> true, hello()::group);
    }

    List<Scheme> chooseSchemes(String[] names) {
        return choose(
                "signature scheme",
                names,
                _ -> true,
                name -> hello().schemes().stream()
                        .filter(each -> each.name().equalsIgnoreCase(name))
                        .findAny());
    }

    synchronized SampleHello hello() {
        if (hello == null) {
            hello = SampleHello.of(side);
        }
        return hello;
    }

    private boolean isSuite(String name) {
        return suites.contains(name)
                || Call.get(call ->
                        !CStrings.read(OPENSSL_cipher_name(call.string(name))).equals("(NONE)"));
    }

    /** A list is a permission, which holds as long as some of it can be used. */
    private static <T> List<T> choose(
            String what, String @Nullable [] names, Predicate<String> isKnown, Function<String, Optional<T>> usable) {
        if (names == null) {
            throw new IllegalArgumentException("The list of each " + what + " cannot be null");
        }
        SequencedSet<T> chosen = new LinkedHashSet<>();
        for (String name : names) {
            if (name == null || !isKnown.test(name)) {
                throw new IllegalArgumentException("Unsupported " + what + ": " + name);
            }
            usable.apply(name).ifPresent(chosen::add);
        }
        if (names.length > 0 && chosen.isEmpty()) {
            throw new IllegalArgumentException(
                    "This OpenSSL and its policy allow no " + what + " of " + List.of(names));
        }
        return List.copyOf(chosen);
    }
}
