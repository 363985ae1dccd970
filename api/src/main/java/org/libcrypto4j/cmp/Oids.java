package org.libcrypto4j.cmp;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import org.libcrypto4j.bindings.cmp_h;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.asn1.Asn1;
import org.libcrypto4j.internal.x509.Temporaries;

/** Object identifiers between names, dotted text and DER. */
final class Oids {
    private Oids() {}

    static String dotted(String text) {
        return Temporaries.dotted(text);
    }

    static String decode(Call call, byte[] der) throws IOException {
        MemorySegment object = call.check(
                Asn1.tryParse(call, cmp_h::d2i_ASN1_OBJECT, cmp_h::ASN1_OBJECT_free, der), "read an object identifier");
        return Temporaries.dotted(call, call.own(object, cmp_h::ASN1_OBJECT_free));
    }

    static byte[] encode(Call call, String text) {
        return Asn1.encode(Temporaries.oid(call, text), cmp_h::i2d_ASN1_OBJECT);
    }
}
