package org.libcrypto4j.internal.x509;

import static java.lang.foreign.MemorySegment.NULL;
import static org.libcrypto4j.bindings.crypto_h.OPENSSL_sk_free;
import static org.libcrypto4j.bindings.crypto_h.OPENSSL_sk_push;
import static org.libcrypto4j.bindings.pki_h.ASN1_TIME_set;
import static org.libcrypto4j.bindings.x509_h.OBJ_obj2txt;
import static org.libcrypto4j.bindings.x509_h.OBJ_txt2obj;

import java.lang.foreign.MemorySegment;
import java.time.Instant;
import java.util.List;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.pki_h;
import org.libcrypto4j.bindings.x509_h;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.asn1.Asn1;
import org.libcrypto4j.internal.asn1.Stacks;

/** OpenSSL objects that last until the call that made them ends. */
public final class Temporaries {
    private static final Instant FIRST_TIME = Instant.parse("0001-01-01T00:00:00Z");
    private static final Instant LAST_TIME = Instant.parse("9999-12-31T23:59:59Z");

    /** Stricter than OpenSSL, which would read "1.2 3" as 1.2.3 and "1..2" as 1.0.2. */
    private static final Pattern DOTTED = Pattern.compile("([01]\\.[1-3]?\\d|2\\.\\d++)(\\.\\d++)*+");

    private Temporaries() {}

    public static MemorySegment parse(Call call, byte[] der, Asn1.D2i d2i, Consumer<MemorySegment> free, String what)
            throws OpenSslException {
        return call.own(Asn1.parse(call, der, NULL, d2i, free, what), free);
    }

    /** A stack that holds no references of its own. */
    public static MemorySegment stack(Call call, List<MemorySegment> members) {
        MemorySegment stack = Stacks.of(call, List.of());
        members.forEach(member -> call.require(OPENSSL_sk_push(stack, member), "grow a stack"));
        return stack;
    }

    /** Takes over a stack and its members. {@code NULL} is an empty stack. */
    public static MemorySegment ownStack(Call call, MemorySegment stack, Consumer<MemorySegment> free) {
        return call.own(stack, _ -> {
            Stacks.members(stack).forEach(free);
            OPENSSL_sk_free(stack);
        });
    }

    /** An {@code ASN1_OBJECT}, from its dotted form or OpenSSL's name for it. */
    public static MemorySegment oid(Call call, String text) {
        if (DOTTED.matcher(text).matches()) {
            return call.own(
                    call.require(OBJ_txt2obj(call.string(text), 1), "encode " + text), x509_h::ASN1_OBJECT_free);
        }
        MemorySegment named = text.matches("\\p{Alpha}.*") ? OBJ_txt2obj(call.string(text), 0) : NULL;
        if (named.address() == 0) {
            Shortage.require(call, "look up " + text);
            throw new IllegalArgumentException("Neither an object identifier nor OpenSSL's name for one: " + text);
        }
        return call.own(named, x509_h::ASN1_OBJECT_free);
    }

    /** The dotted form of an object identifier that may be given by OpenSSL's name for it. */
    public static String dotted(String text) {
        return Call.get(call -> dotted(call, oid(call, text)));
    }

    /** The dotted form of an {@code ASN1_OBJECT}. */
    public static String dotted(Call call, MemorySegment oid) {
        int length = OBJ_obj2txt(NULL, 0, oid, 1);
        call.require(length, "print an object identifier");
        MemorySegment text = call.allocate(length + 1L);
        call.require(OBJ_obj2txt(text, length + 1, oid, 1), "print an object identifier");
        return text.getString(0);
    }

    /** An {@code ASN1_TIME}, without the fraction of a second. */
    public static MemorySegment time(Call call, Instant time) {
        MemorySegment encoded = ASN1_TIME_set(NULL, requireEncodable(time).getEpochSecond());
        return call.own(call.require(encoded, "encode a time"), pki_h::ASN1_TIME_free);
    }

    public static Instant requireEncodable(Instant time) {
        if (time.isBefore(FIRST_TIME) || time.isAfter(LAST_TIME)) {
            throw new IllegalArgumentException("X.509 has only the years 1 to 9999, not " + time);
        }
        return time;
    }
}
