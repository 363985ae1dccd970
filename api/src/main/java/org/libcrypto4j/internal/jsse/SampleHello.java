package org.libcrypto4j.internal.jsse;

import static java.lang.foreign.MemorySegment.NULL;
import static org.libcrypto4j.bindings.bio_h.BIO_up_ref;
import static org.libcrypto4j.bindings.hello_h.SSL_CTRL_SET_GROUPS_LIST;
import static org.libcrypto4j.bindings.hello_h.SSL_set_cipher_list;
import static org.libcrypto4j.bindings.hello_h.TLSEXT_nid_unknown;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTRL_SET_MAX_SEND_FRAGMENT;
import static org.libcrypto4j.bindings.ssl_h.SSL_ERROR_WANT_READ;
import static org.libcrypto4j.bindings.ssl_h.SSL_ctrl;
import static org.libcrypto4j.bindings.ssl_h.SSL_do_handshake;
import static org.libcrypto4j.bindings.ssl_h.SSL_get_error;
import static org.libcrypto4j.bindings.ssl_h.SSL_group_to_name;
import static org.libcrypto4j.bindings.ssl_h.SSL_set_bio;
import static org.libcrypto4j.bindings.ssl_h.SSL_set_connect_state;
import static org.libcrypto4j.bindings.ssl_h.SSL_set_ssl_method;
import static org.libcrypto4j.bindings.ssl_h.TLS_client_method;

import java.io.UncheckedIOException;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.ssl_h;
import org.libcrypto4j.internal.CStrings;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.asn1.Asn1;

/**
 * The groups and signature schemes of a context. OpenSSL has no call that tells which its configuration has left, so
 * they are read from a hello that goes nowhere.
 */
record SampleHello(Side side, List<String> groups, List<Scheme> schemes, boolean limitsGroups) {
    private static final int GROUPS = 10;
    private static final int SCHEMES = 13;

    /** The headers of the record and the message, the version and the random. */
    private static final int BEFORE_SESSION_ID = 5 + 4 + 2 + 32;

    static SampleHello of(Side side) {
        try {
            return Call.get(call -> {
                MemorySegment ssl = client(call, side);
                Map<Integer, byte[]> lists = lists(call, ssl);
                byte[] codes = lists.getOrDefault(GROUPS, new byte[0]);
                List<String> groups = new ArrayList<>();
                for (ByteBuffer list = ByteBuffer.wrap(codes); list.hasRemaining(); ) {
                    groups.add(CStrings.read(SSL_group_to_name(ssl, TLSEXT_nid_unknown() | list.getChar())));
                }
                // From 3.5 the built-in list has a name, and leaves out groups that nothing forbids.
                MemorySegment plain = client(call, side);
                boolean unlimited = setGroups(call, plain, "DEFAULT")
                        && Arrays.equals(codes, lists(call, plain).get(GROUPS));
                return new SampleHello(
                        side, List.copyOf(groups), Scheme.decode(lists.getOrDefault(SCHEMES, new byte[0])), !unlimited);
            });
        } catch (OpenSslException e) {
            throw new UncheckedIOException(e.getMessage(), e);
        }
    }

    /** OpenSSL's name for the group, if it may be used. */
    Optional<String> group(String name) {
        return groups.stream()
                .filter(name::equalsIgnoreCase)
                .findAny()
                .or(() -> Optional.of(name).filter(this::isBeyondTheDefaults));
    }

    private boolean isBeyondTheDefaults(String name) {
        try {
            return !limitsGroups
                    && name.matches("\\w+")
                    && !name.equalsIgnoreCase("DEFAULT")
                    && Call.get(call -> setGroups(call, client(call, side), name));
        } catch (OpenSslException e) {
            throw new UncheckedIOException(e.getMessage(), e);
        }
    }

    private static boolean setGroups(Call call, MemorySegment ssl, String list) {
        boolean known = SSL_ctrl(ssl, SSL_CTRL_SET_GROUPS_LIST(), 0, call.string(list)) > 0;
        var _ = call.drainErrors();
        return known;
    }

    private static MemorySegment client(Call call, Side side) throws OpenSslException {
        MemorySegment ssl = call.own(side.newSsl(call), ssl_h::SSL_free);
        call.check(SSL_set_ssl_method(ssl, TLS_client_method()), "read the TLS policy");
        SSL_set_connect_state(ssl);
        if (side.policy().preSharedKeys() != null) {
            // A context that has only such suites would have no hello to send.
            call.check(SSL_set_cipher_list(ssl, call.string("DEFAULT")), "read the TLS policy");
        }
        return ssl;
    }

    /** The hello's extensions by type, each without the length of the list in it. */
    private static Map<Integer, byte[]> lists(Call call, MemorySegment ssl) throws OpenSslException {
        MemorySegment memory = Asn1.newBuffer(call);
        MemorySegment silence = Asn1.newBuffer(call);
        call.check(BIO_up_ref(silence) & BIO_up_ref(memory), "read the TLS policy");
        SSL_set_bio(ssl, silence, memory);
        // One record, whatever the configuration says.
        SSL_ctrl(ssl, SSL_CTRL_SET_MAX_SEND_FRAGMENT(), Records.LONGEST_CONTENT, NULL);
        if (SSL_get_error(ssl, SSL_do_handshake(ssl)) != SSL_ERROR_WANT_READ()) {
            throw call.failure("read the TLS policy");
        }
        ByteBuffer hello = ByteBuffer.wrap(Asn1.contents(call, memory)).position(BEFORE_SESSION_ID);
        take(hello, hello.get());
        take(hello, hello.getChar());
        take(hello, hello.get() + Character.BYTES);
        Map<Integer, byte[]> lists = new HashMap<>();
        while (hello.hasRemaining()) {
            int type = hello.getChar();
            byte[] body = take(hello, hello.getChar());
            lists.put(type, Arrays.copyOfRange(body, Math.min(Character.BYTES, body.length), body.length));
        }
        return lists;
    }

    private static byte[] take(ByteBuffer source, int count) {
        byte[] taken = new byte[count];
        source.get(taken);
        return taken;
    }
}
