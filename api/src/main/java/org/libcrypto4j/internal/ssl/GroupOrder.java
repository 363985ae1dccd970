package org.libcrypto4j.internal.ssl;

import static java.lang.foreign.MemorySegment.NULL;
import static org.libcrypto4j.bindings.hello_h.SSL_CTRL_GET_MAX_PROTO_VERSION;
import static org.libcrypto4j.bindings.hello_h.SSL_CTRL_SET_GROUPS_LIST;
import static org.libcrypto4j.bindings.hello_h.SSL_OP_NO_TLSv1_3;
import static org.libcrypto4j.bindings.hello_h.SSL_get_options;
import static org.libcrypto4j.bindings.hello_h.TLSEXT_TYPE_key_share;
import static org.libcrypto4j.bindings.hello_h.TLSEXT_TYPE_supported_groups;
import static org.libcrypto4j.bindings.hello_h.TLSEXT_nid_unknown;
import static org.libcrypto4j.bindings.ssl_h.SSL_ctrl;
import static org.libcrypto4j.bindings.ssl_h.SSL_group_to_name;

import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.internal.CStrings;
import org.libcrypto4j.internal.Call;

/**
 * A TLS 1.3 server's groups, best first. OpenSSL takes any of them for which the client has sent a key, so that a client
 * which guesses would never get a better one. A connection is therefore left only the best that both sides have.
 */
record GroupOrder(List<String> names) {
    static final GroupOrder NONE = new GroupOrder(List.of());

    private static final int TLS_1_3 = 0x0304;

    /** From 3.5 a list can state tiers, removals and defaults, which are OpenSSL's to follow. */
    private static final Pattern OWN_RANKING = Pattern.compile("(?i)/|(^|:)[?*]*(-|DEFAULT(:|$))");

    private static final Map<String, String> ALIASES =
            Map.of("p-256", "secp256r1", "prime256v1", "secp256r1", "p-384", "secp384r1", "p-521", "secp521r1");

    /** From OpenSSL's syntax. */
    static GroupOrder of(String list) {
        return OWN_RANKING.matcher(list).find()
                ? NONE
                : new GroupOrder(Stream.of(list.toLowerCase(Locale.ROOT).split(":"))
                        .map(name -> name.replaceAll("[?*\\s]", ""))
                        .map(name -> ALIASES.getOrDefault(name, name))
                        .toList());
    }

    void impose(Call call, MemorySegment ssl, ClientHello hello) throws OpenSslException {
        // Before TLS 1.3 the order holds as it is, and the list also limits the curves of certificates.
        if (names.size() < 2 || !mayUseTls13(ssl, hello)) {
            return;
        }
        Map<String, String> offered = new HashMap<>();
        ByteBuffer list = ByteBuffer.wrap(hello.extension(TLSEXT_TYPE_supported_groups(), Short.BYTES));
        while (list.remaining() >= Short.BYTES) {
            int id = list.getChar();
            if (!isRetiredCurve(id)) {
                CStrings.readOptional(SSL_group_to_name(ssl, TLSEXT_nid_unknown() | id))
                        .ifPresent(name -> offered.put(name.toLowerCase(Locale.ROOT), name));
            }
        }
        Optional<String> best =
                names.stream().filter(offered::containsKey).findFirst().map(offered::get);
        if (best.isPresent()) {
            call.check(
                    SSL_ctrl(ssl, SSL_CTRL_SET_GROUPS_LIST(), 0, call.string(best.get())),
                    "use the group " + best.get());
        }
    }

    private static boolean mayUseTls13(MemorySegment ssl, ClientHello hello) {
        long highest = SSL_ctrl(ssl, SSL_CTRL_GET_MAX_PROTO_VERSION(), 0, NULL);
        return (highest == 0 || highest >= TLS_1_3)
                && (SSL_get_options(ssl) & SSL_OP_NO_TLSv1_3()) == 0
                && hello.extension(TLSEXT_TYPE_key_share(), 0).length > 0;
    }

    /** RFC 8446, appendix B.3.1.4. */
    private static boolean isRetiredCurve(int id) {
        return id <= 0x16 || (id >= 0x1a && id <= 0x1c);
    }
}
