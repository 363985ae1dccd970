package org.libcrypto4j.cms;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static org.libcrypto4j.bindings.cms_h.CMS_ContentInfo_free;
import static org.libcrypto4j.bindings.cms_h.CMS_dataFinal;
import static org.libcrypto4j.bindings.cms_h.CMS_dataInit;
import static org.libcrypto4j.bindings.cms_h.CMS_get0_content;
import static org.libcrypto4j.bindings.cms_h.CMS_get0_type;
import static org.libcrypto4j.bindings.cms_h.OBJ_obj2nid;
import static org.libcrypto4j.bindings.x509_h.ASN1_STRING_get0_data;
import static org.libcrypto4j.bindings.x509_h.ASN1_STRING_length;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.Optional;
import org.libcrypto4j.bindings.cms_h;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.x509.Shortage;

/** A {@code CMS_ContentInfo}, for the length of one operation on one thread. */
final class Message implements AutoCloseable {
    private final MemorySegment pointer;

    /** Takes over a new object. */
    Message(MemorySegment pointer) {
        this.pointer = pointer;
    }

    MemorySegment pointer() {
        return pointer;
    }

    /** The {@code NID_*} of its kind. */
    int type() {
        return Call.get(_ -> OBJ_obj2nid(CMS_get0_type(pointer)));
    }

    /** A copy of the content or ciphertext of a signed or encrypted message, unless that is detached. */
    Optional<byte[]> content() {
        return Call.get(call -> {
            MemorySegment cell = call.require(CMS_get0_content(pointer), "find the content");
            MemorySegment string = cell.reinterpret(ADDRESS.byteSize()).get(ADDRESS, 0);
            return string.address() == 0
                    ? Optional.empty()
                    : Optional.of(ASN1_STRING_get0_data(string)
                            .reinterpret(ASN1_STRING_length(string))
                            .toArray(JAVA_BYTE));
        });
    }

    /** {@code CMS_dataInit}: pushes the message's digests or its cipher on a BIO. */
    MemorySegment filters(MemorySegment bottom) {
        return CMS_dataInit(pointer, bottom);
    }

    /** Signs or seals what has passed through the filters, by {@code CMS_dataFinal}, and encodes the message. */
    byte[] complete(Pipeline filters, String action) throws IOException {
        filters.finish(action);
        return Call.get(call -> {
            call.check(CMS_dataFinal(pointer, filters.head()), action);
            return Shortage.encode(call, pointer, cms_h::i2d_CMS_ContentInfo);
        });
    }

    @Override
    public void close() {
        Call.run(_ -> CMS_ContentInfo_free(pointer));
    }
}
