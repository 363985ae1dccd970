package org.libcrypto4j.internal.jca;

import static org.libcrypto4j.bindings.cmp_h.OBJ_obj2txt;
import static org.libcrypto4j.bindings.cmp_h.OBJ_txt2obj;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.security.AlgorithmParameters;
import java.security.GeneralSecurityException;
import java.security.InvalidKeyException;
import java.security.spec.AlgorithmParameterSpec;
import java.security.spec.ECGenParameterSpec;
import java.security.spec.ECParameterSpec;
import java.security.spec.NamedParameterSpec;
import java.security.spec.PSSParameterSpec;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.jca_h;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.asn1.Der;

/** A key's {@code AlgorithmIdentifier}, to and from the JDK's parameters. Curves are those that the JDK has names for. */
final class KeyParameters {
    private static final byte[] DER_NULL = {5, 0};
    private static final int LONGEST_NAME = 128;

    /** By object identifier, and by OpenSSL's name. Only known curves enter. */
    private static final Map<String, ECParameterSpec> CURVES = new ConcurrentHashMap<>();

    private KeyParameters() {}

    static byte[] identifier(KeyType type, @Nullable AlgorithmParameterSpec parameters) throws InvalidKeyException {
        byte[] oid = Numbers.oid(type.oid());
        if (type == KeyType.EC || (type == KeyType.RSA_PSS && parameters != null)) {
            return Der.sequence(oid, encode(type, parameters));
        }
        if (type == KeyType.RSA && parameters != null) {
            throw new InvalidKeyException("An RSA key has no parameters");
        }
        return type == KeyType.RSA ? Der.sequence(oid, DER_NULL) : Der.sequence(oid);
    }

    static @Nullable AlgorithmParameterSpec of(KeyType type, Der identifier) throws InvalidKeyException {
        return switch (type) {
            case RSA -> null;
            case RSA_PSS ->
                identifier.head(2).size() < 2 || identifier.child(1).tag() != Der.SEQUENCE
                        ? null
                        : decode(type, identifier.child(1).encoded(), PSSParameterSpec.class);
            case EC -> curve(identifier.child(1).oid());
            default -> new NamedParameterSpec(type.standardName());
        };
    }

    static @Nullable AlgorithmParameterSpec of(KeyType type, NativeKey key) throws InvalidKeyException {
        return switch (type) {
            case RSA -> null;
            case RSA_PSS -> of(type, Der.of(publicEncoding(key)).child(0));
            case EC -> {
                String name = key.handle().group().orElseThrow(() -> new InvalidKeyException("The curve has no name"));
                ECParameterSpec known = CURVES.get(name);
                if (known == null) {
                    known = curve(translate(name, true));
                    CURVES.put(name, known);
                }
                yield known;
            }
            default -> new NamedParameterSpec(type.standardName());
        };
    }

    /** By OpenSSL's encoder, which is slow to set up on 3.0. */
    static byte[] publicEncoding(NativeKey key) throws InvalidKeyException {
        try (org.libcrypto4j.pki.Key half = key.handle().publicKey()) {
            return half.toDer();
        } catch (OpenSslException e) {
            throw new InvalidKeyException(e.getMessage(), e);
        }
    }

    /** OpenSSL's name for the curve of an {@code ECGenParameterSpec} or an {@code ECParameterSpec}. */
    static String group(AlgorithmParameterSpec curve) throws InvalidKeyException {
        return translate(Der.of(encode(KeyType.EC, curve)).oid(), false);
    }

    private static ECParameterSpec curve(String oid) throws InvalidKeyException {
        ECParameterSpec known = CURVES.get(oid);
        if (known == null) {
            try {
                AlgorithmParameters holder = AlgorithmParameters.getInstance("EC");
                holder.init(new ECGenParameterSpec(oid));
                known = holder.getParameterSpec(ECParameterSpec.class);
            } catch (GeneralSecurityException e) {
                throw new InvalidKeyException("The JDK does not know the curve " + oid, e);
            }
            CURVES.put(oid, known);
        }
        return known;
    }

    private static String translate(String name, boolean toNumbers) throws InvalidKeyException {
        try {
            return Call.get(call -> {
                String action = "find the curve " + name;
                MemorySegment object =
                        call.own(call.check(OBJ_txt2obj(call.string(name), 0), action), jca_h::ASN1_OBJECT_free);
                MemorySegment text = call.allocate(LONGEST_NAME);
                call.check(OBJ_obj2txt(text, LONGEST_NAME, object, toNumbers ? 1 : 0), action);
                return text.getString(0);
            });
        } catch (OpenSslException e) {
            throw new InvalidKeyException(e.getMessage(), e);
        }
    }

    private static byte[] encode(KeyType type, @Nullable AlgorithmParameterSpec parameters) throws InvalidKeyException {
        try {
            AlgorithmParameters holder = AlgorithmParameters.getInstance(type.family());
            holder.init(parameters);
            return holder.getEncoded();
        } catch (GeneralSecurityException | IOException e) {
            throw new InvalidKeyException("Cannot encode the key's parameters: " + e.getMessage(), e);
        }
    }

    private static <T extends AlgorithmParameterSpec> T decode(KeyType type, byte[] der, Class<T> spec)
            throws InvalidKeyException {
        try {
            AlgorithmParameters holder = AlgorithmParameters.getInstance(type.family());
            holder.init(der);
            return holder.getParameterSpec(spec);
        } catch (GeneralSecurityException | IOException e) {
            throw new InvalidKeyException("Cannot decode the key's parameters: " + e.getMessage(), e);
        }
    }
}
