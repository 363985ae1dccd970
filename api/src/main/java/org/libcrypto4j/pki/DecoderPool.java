package org.libcrypto4j.pki;

import static java.lang.foreign.MemorySegment.NULL;
import static java.lang.foreign.ValueLayout.ADDRESS;
import static org.libcrypto4j.bindings.pki_h.OSSL_DECODER_CTX_free;
import static org.libcrypto4j.bindings.pki_h.OSSL_DECODER_CTX_new_for_pkey;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.asn1.Der;
import org.libcrypto4j.internal.pem.Bytes;

/**
 * Decodes unencrypted DER keys with decoders that are narrowed to one key type and used again: on OpenSSL 3.0, setting
 * a decoder up costs several times as much as decoding. No passphrase ever reaches one, and none keeps its key.
 */
final class DecoderPool {
    private static final int IDLE_PER_KIND = 2 * Runtime.getRuntime().availableProcessors();

    /** By this name OpenSSL also tries SM2, which shares the identifier. */
    private static final String EC = "id-ecPublicKey";

    private static final String EC_IDENTIFIER = "1.2.840.10045.2.1";
    private static final int MAX_PKCS8_FIELDS = 5;
    private static final int PUBLIC_KEY_FIELD = 0x81;

    /** A kind enters only once it has decoded a key, so made-up identifiers cannot fill the map. */
    private static final Map<Kind, Queue<Pooled>> IDLE = new ConcurrentHashMap<>();

    private record Kind(
            LibraryContext context,
            String structure,
            @Nullable String keyType,
            Selection selection) {}

    private record Pooled(MemorySegment decoder, MemorySegment keyCell) {
        static Pooled create(Call call, Kind kind) throws OpenSslException {
            // The decoder keeps pointers to the cell and to the strings. They share one block, which the cell holds.
            MemorySegment block = Arena.ofAuto().allocate(64, ADDRESS.byteAlignment());
            MemorySegment inputType = block.asSlice(8);
            MemorySegment structure = block.asSlice(16);
            inputType.setString(0, "DER");
            structure.setString(0, kind.structure);
            MemorySegment decoder = OSSL_DECODER_CTX_new_for_pkey(
                    block,
                    inputType,
                    structure,
                    call.string(kind.keyType),
                    kind.selection.bits(),
                    kind.context.segment(),
                    NULL);
            return new Pooled(call.check(decoder, "create a decoder"), block);
        }

        MemorySegment decode(Call call, byte[] der) {
            DecoderContext.feed(call, decoder, der);
            MemorySegment key = keyCell.get(ADDRESS, 0);
            keyCell.set(ADDRESS, 0, NULL);
            return key;
        }
    }

    private DecoderPool() {}

    /** Decodes {@code der}, which has the given form. */
    static Key decode(byte[] der, Form form, LibraryContext context) throws OpenSslException {
        Kind kind = switch (form) {
            case PRIVATE_KEY -> new Kind(context, "PrivateKeyInfo", algorithm(der, 1), Selection.PRIVATE_KEY);
            case PUBLIC_KEY -> new Kind(context, "SubjectPublicKeyInfo", algorithm(der, 0), Selection.PUBLIC_KEY);
            case RSA_PRIVATE_KEY -> new Kind(context, "type-specific", "RSA", Selection.PRIVATE_KEY);
            case EC_PRIVATE_KEY -> new Kind(context, "type-specific", EC, Selection.PRIVATE_KEY);
            case DSA_PRIVATE_KEY -> new Kind(context, "type-specific", "DSA", Selection.PRIVATE_KEY);
            case RSA_PUBLIC_KEY -> new Kind(context, "type-specific", "RSA", Selection.PUBLIC_KEY);
            case DSA_PUBLIC_KEY -> new Kind(context, "type-specific", "DSA", Selection.PUBLIC_KEY);
            default ->
                throw new OpenSslException(
                        "Expected an unencrypted key, but the data is of the kind " + form.label, List.of());
        };
        if (form == Form.EC_PRIVATE_KEY && !Form.shape(Der.of(der)).contains("0")) {
            throw new OpenSslException(
                    "The EC key does not say which curve it is on; save it as PKCS#8, which does", List.of());
        }
        byte[] readable = form == Form.PRIVATE_KEY ? asVersion1(der) : der;
        try {
            return decode(readable, kind, kind);
        } catch (OpenSslException e) {
            if (form != Form.PRIVATE_KEY && form != Form.PUBLIC_KEY) {
                throw e;
            }
            // A provider need not list the identifier among its names for the type.
            return decode(readable, new Kind(context, kind.structure, null, kind.selection), kind);
        } finally {
            Bytes.wipeCopy(readable, der);
        }
    }

    /** Version 2 of PKCS#8 only adds the public key, which OpenSSL derives; before 3.5 it refuses the field. */
    private static byte[] asVersion1(byte[] pkcs8) {
        List<Der> fields = Der.of(pkcs8).head(MAX_PKCS8_FIELDS + 1);
        int last = fields.getLast().tag();
        if (fields.size() > MAX_PKCS8_FIELDS || (last != PUBLIC_KEY_FIELD && last != Der.CONTEXT_1)) {
            return pkcs8;
        }
        byte[][] kept =
                fields.stream().limit(fields.size() - 1L).map(Der::encoded).toArray(byte[][]::new);
        kept[0] = Der.element(Der.INTEGER, new byte[1]);
        return Der.wrap(Der.SEQUENCE, kept);
    }

    /** The key types that have a decoder of their own waiting. */
    static List<String> idleKeyTypes() {
        return IDLE.entrySet().stream()
                .filter(entry -> !entry.getValue().isEmpty())
                .map(entry -> Objects.requireNonNullElse(entry.getKey().keyType, "any"))
                .toList();
    }

    private static String algorithm(byte[] der, int field) {
        String identifier = Der.of(der).child(field).child(0).oid();
        // The identifier would have every key decoded as SM2 first. One that is SM2 gets its turn when this fails.
        return identifier.equals(EC_IDENTIFIER) ? "EC" : identifier;
    }

    private static Key decode(byte[] der, Kind kind, Kind wanted) throws OpenSslException {
        Queue<Pooled> idle = IDLE.get(kind);
        Pooled reused = idle == null ? null : idle.poll();
        return Call.get(call -> {
            Pooled pooled = reused != null ? reused : Pooled.create(call, kind);
            MemorySegment key = pooled.decode(call, der);
            call.defer(() -> release(kind, pooled, key.address() != 0));
            if (key.address() == 0) {
                throw call.failure("decode the " + kind.selection.description() + " of type " + wanted.keyType
                        + ", which is damaged or unknown to the providers");
            }
            return new Key(key, kind.selection, kind.context);
        });
    }

    private static void release(Kind kind, Pooled pooled, boolean worked) {
        Queue<Pooled> idle =
                worked ? IDLE.computeIfAbsent(kind, _ -> new ArrayBlockingQueue<>(IDLE_PER_KIND)) : IDLE.get(kind);
        if (idle == null || !idle.offer(pooled)) {
            OSSL_DECODER_CTX_free(pooled.decoder);
        }
    }
}
