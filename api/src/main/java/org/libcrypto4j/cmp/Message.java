package org.libcrypto4j.cmp;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.libcrypto4j.bindings.cmp_h.ASN1_item_d2i_ex;
import static org.libcrypto4j.bindings.cmp_h.OSSL_CMP_MSG_it;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.bindings.cmp_h;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.asn1.Asn1;
import org.libcrypto4j.internal.asn1.Der;

/**
 * The fields of a {@code PKIMessage} for which OpenSSL has no getter. OpenSSL has parsed the message and encoded it
 * again, so its structure is sound; whether it is authentic is another matter.
 */
final class Message {
    static final int NONCE_LENGTH = 16;

    private static final int INITIALIZATION_RESPONSE = Der.explicit(1);
    private static final int CERTIFICATION_RESPONSE = Der.explicit(3);
    private static final int KEY_UPDATE_RESPONSE = Der.explicit(8);
    private static final int REVOCATION_RESPONSE = Der.explicit(12);
    private static final int ERROR = Der.explicit(23);

    private static final int DIRECTORY_NAME = Der.explicit(4);
    private static final int SENDER_NONCE = Der.explicit(5);
    private static final int PROTECTION = Der.explicit(0);

    private final Der whole;
    private final List<Der> parts;
    private final List<Der> header;
    private final Der body;

    Message(MemorySegment message) {
        whole = Der.of(Asn1.encode(message, cmp_h::i2d_OSSL_CMP_MSG));
        parts = whole.fields();
        header = parts.get(0).fields();
        body = parts.get(1);
    }

    /** An {@code OSSL_CMP_MSG}, which the caller frees; {@code NULL} if the bytes are not one. */
    static MemorySegment parse(Call call, LibraryContext context, byte[] der) {
        return Asn1.tryParse(
                call,
                (reuse, cursor, length) -> ASN1_item_d2i_ex(
                        reuse, cursor, length, OSSL_CMP_MSG_it(), context.segment(), MemorySegment.NULL),
                cmp_h::OSSL_CMP_MSG_free,
                der);
    }

    byte[] encoded() {
        return whole.encoded();
    }

    boolean isProtected() {
        return parts.size() > 2 && parts.get(2).tag() == PROTECTION;
    }

    /** The sender's distinguished name in DER; empty if it has another kind of name. */
    Optional<byte[]> sender() {
        return Optional.of(header.get(1))
                .filter(name -> name.tag() == DIRECTORY_NAME)
                .map(name -> name.child(0).encoded());
    }

    /** This request with another sender nonce, and so with protection that no longer fits. */
    byte[] withSenderNonce(byte[] nonce) {
        // The optional fields follow the version, the sender and the recipient.
        Der field = header.stream()
                .skip(3)
                .filter(optional -> optional.tag() == SENDER_NONCE)
                .findFirst()
                .orElseThrow();
        byte[] changed = encoded();
        System.arraycopy(nonce, 0, changed, field.child(0).contentStart(), NONCE_LENGTH);
        return changed;
    }

    /** What this response says, if it is an error message or a rejection. */
    Optional<CmpStatus> refusal() {
        int type = body.tag();
        if (type == ERROR) {
            List<Der> fields = body.child(0).fields();
            boolean hasDetails = fields.size() > 1 && fields.getLast().tag() == Der.SEQUENCE;
            return Optional.of(status(fields.getFirst(), hasDetails ? lines(fields.getLast()) : List.of()));
        }
        List<Der> verdicts = new ArrayList<>();
        if (type == REVOCATION_RESPONSE) {
            verdicts.addAll(body.child(0).child(0).fields());
        } else if (type == INITIALIZATION_RESPONSE || type == CERTIFICATION_RESPONSE || type == KEY_UPDATE_RESPONSE) {
            for (Der response : body.child(0).fields().getLast().fields()) {
                verdicts.add(response.fields().get(1));
            }
        }
        if (verdicts.isEmpty()) {
            return Optional.empty();
        }
        return Optional.of(status(verdicts.getFirst(), List.of()))
                .filter(said -> said.status() == PkiStatus.REJECTION || said.status() == PkiStatus.KEY_UPDATE_WARNING);
    }

    /** The items of this general response. */
    List<InfoTypeAndValue> items(Call call) throws IOException {
        List<InfoTypeAndValue> items = new ArrayList<>();
        for (Der item : body.child(0).fields()) {
            byte[] value = item.after(item.child(0));
            items.add(
                    new InfoTypeAndValue(Oids.decode(call, item.child(0).encoded()), value.length == 0 ? null : value));
        }
        return List.copyOf(items);
    }

    private static CmpStatus status(Der statusInfo, List<String> details) {
        List<String> text = new ArrayList<>();
        int failMask = 0;
        for (Der field : statusInfo.fields()) {
            if (field.tag() == Der.SEQUENCE) {
                text.addAll(lines(field));
            } else if (field.tag() == Der.BIT_STRING) {
                failMask = mask(field.content());
            }
        }
        text.addAll(details);
        BigInteger code = statusInfo.child(0).integer();
        return CmpStatus.decode(code.bitLength() < Integer.SIZE ? code.intValue() : -1, failMask, text);
    }

    private static List<String> lines(Der freeText) {
        return freeText.fields().stream()
                .map(line -> new String(line.content(), UTF_8))
                .toList();
    }

    // After the count of unused bits, a bit string runs from the high end of each byte.
    private static int mask(byte[] bitString) {
        int bits = 0;
        for (int i = 1; i < bitString.length && i <= Integer.BYTES; i++) {
            bits |= (bitString[i] & 0xff) << (Integer.SIZE - Byte.SIZE * i);
        }
        return Integer.reverse(bits);
    }
}
