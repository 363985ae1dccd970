package org.libcrypto4j.cmp;

import static org.libcrypto4j.bindings.cmp_h.OBJ_obj2txt;
import static org.libcrypto4j.bindings.cmp_h.OBJ_txt2obj;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import org.libcrypto4j.bindings.cmp_h;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.asn1.Asn1;

/** Object identifiers between names, dotted text and DER. */
final class Oids {
    private Oids() {}

    /** An {@code ASN1_OBJECT}, valid until the call ends. */
    static MemorySegment parse(Call call, String text) {
        // OpenSSL would read "1.2 3" as 1.2.3, and "1..2" as 1.0.2.
        boolean wellFormed = text.matches("[0-2](\\.\\d++)++|\\p{Alpha}.*");
        MemorySegment object = wellFormed ? OBJ_txt2obj(call.string(text), 0) : MemorySegment.NULL;
        if (object.address() == 0) {
            throw new IllegalArgumentException("Neither an object identifier nor OpenSSL's name for one: " + text);
        }
        return call.own(object, cmp_h::ASN1_OBJECT_free);
    }

    static String dotted(String text) {
        return Call.get(call -> dotted(call, parse(call, text)));
    }

    static String decode(Call call, byte[] der) throws IOException {
        MemorySegment object = call.check(
                Asn1.tryParse(call, cmp_h::d2i_ASN1_OBJECT, cmp_h::ASN1_OBJECT_free, der), "read an object identifier");
        return dotted(call, call.own(object, cmp_h::ASN1_OBJECT_free));
    }

    static byte[] encode(Call call, String text) {
        return Asn1.encode(parse(call, text), cmp_h::i2d_ASN1_OBJECT);
    }

    private static String dotted(Call call, MemorySegment object) {
        int length = OBJ_obj2txt(MemorySegment.NULL, 0, object, 1);
        call.require(length, "print an object identifier");
        MemorySegment text = call.allocate(length + 1L);
        OBJ_obj2txt(text, length + 1, object, 1);
        return text.getString(0);
    }
}
