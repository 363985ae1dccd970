package org.libcrypto4j.internal.ssl;

import static org.libcrypto4j.bindings.ssl_h.NID_auth_any;
import static org.libcrypto4j.bindings.ssl_h.NID_auth_psk;
import static org.libcrypto4j.bindings.ssl_h.OPENSSL_cipher_name;
import static org.libcrypto4j.bindings.ssl_h.SSL_CIPHER_get_auth_nid;
import static org.libcrypto4j.bindings.ssl_h.SSL_CIPHER_get_name;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTX_get_ciphers;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTX_set_cipher_list;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTX_set_ciphersuites;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTX_set_options;
import static org.libcrypto4j.bindings.ssl_h.SSL_OP_CIPHER_SERVER_PREFERENCE;

import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.internal.CStrings;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.asn1.Stacks;

/** OpenSSL keeps two lists of cipher suites, for TLS 1.3 and for older versions, with different names. */
final class Suites {
    private Suites() {}

    /** Sets each list that the standard names have something for, in their order. None at all empties TLS 1.3's. */
    static void use(Call call, MemorySegment context, List<String> standardNames) throws OpenSslException {
        List<String> modern = new ArrayList<>();
        List<String> older = new ArrayList<>();
        for (String standard : standardNames.stream()
                .flatMap(names -> Stream.of(names.split(":")))
                .filter(name -> !name.isEmpty())
                .toList()) {
            String own = CStrings.read(OPENSSL_cipher_name(call.string(standard)));
            // One by one first, because OpenSSL passes over a name in a list that it does not know or cannot use.
            if (own.equals(standard) || own.equals("(NONE)")) {
                setModern(call, context, List.of(standard));
                modern.add(standard);
            } else {
                call.check(SSL_CTX_set_cipher_list(context, call.string(own)), "use the cipher suite " + standard);
                older.add(own);
            }
        }
        if (!older.isEmpty()) {
            setOlder(call, context, older);
        }
        if (!modern.isEmpty() || older.isEmpty()) {
            setModern(call, context, modern);
        }
    }

    /**
     * Moves the suites that can use a pre-shared key to the front, or keeps only those. In TLS 1.3 they are those with
     * SHA-256, the hash of a key that comes without one.
     */
    static void favourPreSharedKeys(Call call, MemorySegment context, boolean only) throws OpenSslException {
        List<String> modern = new ArrayList<>();
        List<String> older = new ArrayList<>();
        List<MemorySegment> suites = Stacks.members(SSL_CTX_get_ciphers(context));
        for (boolean fitting : only ? List.of(true) : List.of(true, false)) {
            for (MemorySegment suite : suites) {
                String name = CStrings.read(SSL_CIPHER_get_name(suite));
                int proof = SSL_CIPHER_get_auth_nid(suite);
                if (proof == NID_auth_any() && name.endsWith("SHA256") == fitting) {
                    modern.add(name);
                } else if (proof != NID_auth_any() && (proof == NID_auth_psk()) == fitting) {
                    older.add(name);
                }
            }
        }
        if (!modern.isEmpty()) {
            setModern(call, context, modern);
        }
        if (!older.isEmpty()) {
            setOlder(call, context, older);
        }
        SSL_CTX_set_options(context, SSL_OP_CIPHER_SERVER_PREFERENCE());
    }

    private static void setModern(Call call, MemorySegment context, List<String> names) throws OpenSslException {
        String list = String.join(":", names);
        call.check(SSL_CTX_set_ciphersuites(context, call.string(list)), "use the cipher suites " + list);
    }

    private static void setOlder(Call call, MemorySegment context, List<String> names) throws OpenSslException {
        String list = String.join(":", names);
        call.check(SSL_CTX_set_cipher_list(context, call.string(list)), "use the cipher suites " + list);
    }
}
