package org.libcrypto4j.internal.ssl;

import static org.libcrypto4j.bindings.hello_h.SSL_get_ciphers;
import static org.libcrypto4j.bindings.hello_h.SSL_set_cipher_list;
import static org.libcrypto4j.bindings.hello_h.SSL_set_ciphersuites;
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
import static org.libcrypto4j.bindings.ssl_h.SSL_set_options;

import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.Comparator;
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

    /** Moves the suites that can use a pre-shared key to the front, or keeps only those. */
    static void favourPreSharedKeys(Call call, MemorySegment context, boolean only) throws OpenSslException {
        List<MemorySegment> suites = keysFirst(SSL_CTX_get_ciphers(context), only);
        if (!names(suites, true).isEmpty()) {
            setModern(call, context, names(suites, true));
        }
        if (!names(suites, false).isEmpty()) {
            setOlder(call, context, names(suites, false));
        }
        SSL_CTX_set_options(context, SSL_OP_CIPHER_SERVER_PREFERENCE());
    }

    /** Moves them to the front for one connection. */
    static void favourPreSharedKeysOnce(Call call, MemorySegment ssl) throws OpenSslException {
        setOwn(call, ssl, keysFirst(SSL_get_ciphers(ssl), false));
        SSL_set_options(ssl, SSL_OP_CIPHER_SERVER_PREFERENCE());
    }

    /** Gives a connection a copy of its suites, which are otherwise those of whichever context it has. */
    static void keep(Call call, MemorySegment ssl) throws OpenSslException {
        setOwn(call, ssl, Stacks.members(SSL_get_ciphers(ssl)));
    }

    private static List<MemorySegment> keysFirst(MemorySegment stack, boolean only) {
        return Stacks.members(stack).stream()
                .filter(suite -> !only || takesPreSharedKey(suite))
                .sorted(Comparator.comparing(suite -> !takesPreSharedKey(suite)))
                .toList();
    }

    // In TLS 1.3 a key that comes without a hash has SHA-256.
    private static boolean takesPreSharedKey(MemorySegment suite) {
        return isModern(suite) ? name(suite).endsWith("SHA256") : SSL_CIPHER_get_auth_nid(suite) == NID_auth_psk();
    }

    private static boolean isModern(MemorySegment suite) {
        return SSL_CIPHER_get_auth_nid(suite) == NID_auth_any();
    }

    private static String name(MemorySegment suite) {
        return CStrings.read(SSL_CIPHER_get_name(suite));
    }

    private static List<String> names(List<MemorySegment> suites, boolean modern) {
        return suites.stream()
                .filter(suite -> isModern(suite) == modern)
                .map(Suites::name)
                .toList();
    }

    private static void setOwn(Call call, MemorySegment ssl, List<MemorySegment> suites) throws OpenSslException {
        String older = String.join(":", names(suites, false));
        if (!older.isEmpty()) {
            call.check(SSL_set_cipher_list(ssl, call.string(older)), "use the cipher suites " + older);
        }
        String modern = String.join(":", names(suites, true));
        call.check(SSL_set_ciphersuites(ssl, call.string(modern)), "use the cipher suites " + modern);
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
