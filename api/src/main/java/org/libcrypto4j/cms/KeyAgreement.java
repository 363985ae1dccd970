package org.libcrypto4j.cms;

import static java.lang.foreign.MemorySegment.NULL;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static org.libcrypto4j.bindings.cmp_h.OBJ_nid2sn;
import static org.libcrypto4j.bindings.cmp_h.OBJ_txt2nid;
import static org.libcrypto4j.bindings.cms_h.CMS_decrypt_set1_key;
import static org.libcrypto4j.bindings.cms_h.EVP_KDF_CTX_set_params;
import static org.libcrypto4j.bindings.cms_h.EVP_PKEY_derive;
import static org.libcrypto4j.bindings.cms_h.EVP_PKEY_derive_init;
import static org.libcrypto4j.bindings.cms_h.EVP_PKEY_derive_set_peer;
import static org.libcrypto4j.bindings.cms_h.OBJ_find_sigid_algs;
import static org.libcrypto4j.bindings.evp_h.EVP_CIPHER_get_key_length;
import static org.libcrypto4j.bindings.kdf_h.EVP_KDF_CTX_new;
import static org.libcrypto4j.bindings.kdf_h.EVP_KDF_derive;
import static org.libcrypto4j.bindings.kdf_h.EVP_KDF_fetch;
import static org.libcrypto4j.bindings.pki_h.EVP_PKEY_CTX_new_from_pkey;

import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.cms_h;
import org.libcrypto4j.bindings.kdf_h;
import org.libcrypto4j.bindings.pki_h;
import org.libcrypto4j.internal.Algorithms;
import org.libcrypto4j.internal.CStrings;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.asn1.Asn1;
import org.libcrypto4j.internal.asn1.Der;
import org.libcrypto4j.internal.asn1.Params;
import org.libcrypto4j.internal.x509.Signing;
import org.libcrypto4j.pki.Certificate;
import org.libcrypto4j.pki.Key;

/**
 * RFC 5753's key agreement in steps. {@code CMS_decrypt} asks more of an EC key's provider than a token's can do. Here
 * that gives only the shared secret, and the message is rewritten as one for the key that is derived from it.
 */
record KeyAgreement(Key key, @Nullable Certificate certificate, LibraryContext context) {
    private static final String AGREE = "agree on a key with the sender";
    private static final int KEY_AGREEMENT_RECIPIENT = Der.explicit(1);
    private static final int SHARED_KEY_RECIPIENT = Der.explicit(2);
    private static final byte[] SHARED_KEY_VERSION = {Der.INTEGER, 1, 4};

    /** One wrapped content key, and the fields of its {@code KeyAgreeRecipientInfo}. */
    private record Candidate(List<Der> fields, Der wrappedKey) {
        Der senderPoint() {
            return fields.get(1).child(0).child(1);
        }

        Der scheme() {
            return fields.get(fields.size() - 2);
        }

        Der wrapping() {
            return scheme().child(1);
        }

        byte[] sharedInfo(int keyBytes) {
            Der material = fields.get(2);
            return Der.sequence(
                    wrapping().encoded(),
                    material.tag() == Der.CONTEXT_1
                            ? Der.element(Der.CONTEXT_0, material.child(0).encoded())
                            : new byte[0],
                    Der.element(Der.explicit(2), Der.element(Der.OCTET_STRING, fourBytes(keyBytes * Byte.SIZE))));
        }

        byte[] asSharedKeyRecipient(int id) {
            return Der.element(
                    SHARED_KEY_RECIPIENT,
                    SHARED_KEY_VERSION,
                    Der.sequence(Der.element(Der.OCTET_STRING, fourBytes(id))),
                    wrapping().encoded(),
                    wrappedKey.encoded());
        }
    }

    /** Whether this may succeed where OpenSSL has failed. */
    static boolean suits(Key key) {
        return Call.get(call -> Signing.is(call.use(key), "EC") && !Signing.isInSoftware(call, key));
    }

    /** A copy of an encrypted message, with its content key set; none if no recipient may be this one. */
    Optional<Message> unlock(Message message) throws OpenSslException {
        try {
            Der whole = Der.of(Asn1.encode(message.pointer(), cms_h::i2d_CMS_ContentInfo));
            Der body = whole.child(1).child(0);
            Der recipients = body.child(1).tag() == Der.SET ? body.child(1) : body.child(2);
            List<Candidate> candidates = candidates(recipients);
            if (candidates.isEmpty()) {
                return Optional.empty();
            }
            byte[][] replacements = IntStream.range(0, candidates.size())
                    .mapToObj(id -> candidates.get(id).asSharedKeyRecipient(id))
                    .toArray(byte[][]::new);
            byte[] newBody =
                    Der.sequence(body.child(0).encoded(), Der.element(Der.SET, replacements), body.after(recipients));
            Message copy = Incoming.parse(
                            Der.sequence(whole.child(0).encoded(), Der.element(Der.CONTEXT_0, newBody)),
                            new Incoming.Setting(context, List.of()))
                    .message();
            try {
                tryEach(candidates, copy);
                return Optional.of(copy);
            } catch (Throwable t) {
                copy.close();
                throw t;
            }
        } catch (Der.MalformedException e) {
            throw e.checked();
        }
    }

    private List<Candidate> candidates(Der recipients) {
        List<Candidate> candidates = new ArrayList<>();
        for (Der recipient : recipients.children()) {
            // A sender's static key, which only its certificate gives, has another tag.
            if (recipient.tag() == KEY_AGREEMENT_RECIPIENT
                    && recipient.child(1).child(0).tag() == Der.CONTEXT_1) {
                List<Der> fields = recipient.fields();
                for (Der entry : fields.getLast().children()) {
                    if (mayBeUs(entry.child(0))) {
                        candidates.add(new Candidate(fields, entry.child(1)));
                    }
                }
            }
        }
        return candidates;
    }

    // This only spares the token some work: a wrong key fails the check of the unwrapping.
    private boolean mayBeUs(Der identifier) {
        return certificate == null
                || identifier.tag() != Der.SEQUENCE
                || identifier.child(1).integer().equals(certificate.serialNumber());
    }

    private void tryEach(List<Candidate> candidates, Message copy) throws OpenSslException {
        byte[] curve;
        try (Key own = certificate == null ? key.publicKey() : certificate.publicKey()) {
            curve = Der.of(own.toDer()).child(0).encoded();
        }
        for (int i = 0; ; i++) {
            Candidate candidate = candidates.get(i);
            byte[] id = fourBytes(i);
            // Decoding refuses a point that is not on the curve, before the token sees it.
            try (Key sender =
                    Key.fromDer(Der.sequence(curve, candidate.senderPoint().encoded()), context)) {
                Call.run(call -> {
                    MemorySegment wrappingKey = derive(call, candidate, agree(call, sender));
                    call.check(
                            CMS_decrypt_set1_key(
                                    copy.pointer(), wrappingKey, wrappingKey.byteSize(), call.bytes(id), id.length),
                            "decrypt the message, which is damaged or for another key");
                });
                return;
            } catch (OpenSslException e) {
                if (i == candidates.size() - 1) {
                    throw e;
                }
            }
        }
    }

    private MemorySegment agree(Call call, Key sender) throws OpenSslException {
        MemorySegment exchange = EVP_PKEY_CTX_new_from_pkey(context.segment(), call.use(key), NULL);
        call.own(call.check(exchange, AGREE), pki_h::EVP_PKEY_CTX_free);
        call.check(EVP_PKEY_derive_init(exchange), AGREE);
        call.check(EVP_PKEY_derive_set_peer(exchange, call.use(sender)), AGREE);
        MemorySegment length = call.allocate(JAVA_LONG);
        call.check(EVP_PKEY_derive(exchange, NULL, length), AGREE);
        MemorySegment secret = call.secret(length.get(JAVA_LONG, 0));
        call.check(EVP_PKEY_derive(exchange, secret, length), AGREE);
        return secret.asSlice(0, length.get(JAVA_LONG, 0));
    }

    private MemorySegment derive(Call call, Candidate candidate, MemorySegment secret) throws OpenSslException {
        MemorySegment digest = call.allocate(JAVA_INT);
        String scheme = candidate.scheme().child(0).oid();
        call.check(OBJ_find_sigid_algs(OBJ_txt2nid(call.string(scheme)), digest, NULL), "find the scheme " + scheme);
        int length = EVP_CIPHER_get_key_length(
                Algorithms.cipher(call, context, candidate.wrapping().child(0).oid()));

        MemorySegment function = EVP_KDF_fetch(context.segment(), call.string("X963KDF"), NULL);
        call.own(call.check(function, AGREE), kdf_h::EVP_KDF_free);
        MemorySegment state = call.own(call.check(EVP_KDF_CTX_new(function), AGREE), kdf_h::EVP_KDF_CTX_free);
        byte[] copy = secret.toArray(JAVA_BYTE);
        call.defer(() -> Arrays.fill(copy, (byte) 0));
        for (MemorySegment setting : List.of(
                Params.of(call, "digest", CStrings.read(OBJ_nid2sn(digest.get(JAVA_INT, 0)))),
                Params.of(call, "key", copy),
                Params.of(call, "info", candidate.sharedInfo(length)))) {
            call.check(EVP_KDF_CTX_set_params(state, setting), AGREE);
        }
        MemorySegment derived = call.secret(length);
        call.check(EVP_KDF_derive(state, derived, length, NULL), AGREE);
        return derived;
    }

    private static byte[] fourBytes(int number) {
        return ByteBuffer.allocate(Integer.BYTES).putInt(number).array();
    }
}
