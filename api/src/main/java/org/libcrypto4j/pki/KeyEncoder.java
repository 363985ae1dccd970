package org.libcrypto4j.pki;

import static java.lang.foreign.MemorySegment.NULL;
import static org.libcrypto4j.bindings.pki_h.OSSL_ENCODER_CTX_new_for_pkey;
import static org.libcrypto4j.bindings.pki_h.OSSL_ENCODER_CTX_set_params;
import static org.libcrypto4j.bindings.pki_h.OSSL_ENCODER_to_bio;

import java.lang.foreign.MemorySegment;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.pki_h;
import org.libcrypto4j.internal.CStrings;
import org.libcrypto4j.internal.Call;

/**
 * Writes keys, by {@code OSSL_ENCODER}, with the providers of the key's own library context.
 *
 * <p>An encoder holds only settings and needs no closing. Once set up, it may be shared between threads.
 */
public final class KeyEncoder {
    private final String outputType;
    private final Map<String, Object> parameters = new LinkedHashMap<>();
    private @Nullable Selection selection;
    private boolean traditional;

    private KeyEncoder(String outputType) {
        this.outputType = outputType;
    }

    /** {@return an encoder for PEM: PKCS#8 for a private key, SubjectPublicKeyInfo for a public one} */
    public static KeyEncoder pem() {
        return of("PEM");
    }

    /** {@return an encoder for DER: PKCS#8 for a private key, SubjectPublicKeyInfo for a public one} */
    public static KeyEncoder der() {
        return of("DER");
    }

    /** {@return an encoder for the listing that {@code openssl pkey -text} prints, private numbers included} */
    public static KeyEncoder text() {
        return of("TEXT");
    }

    /**
     * Creates an encoder for any output type that a provider offers.
     *
     * @param outputType such as {@code MSBLOB}
     * @return the encoder
     */
    public static KeyEncoder of(String outputType) {
        return new KeyEncoder(CStrings.withoutNul(outputType).toUpperCase(Locale.ROOT));
    }

    /**
     * Writes only a part of the key. By default all that it has is written.
     *
     * @param selection the part
     * @return this encoder
     */
    public KeyEncoder selection(Selection selection) {
        this.selection = Objects.requireNonNull(selection);
        return this;
    }

    /**
     * Writes the key type's own structure: PKCS#1 for RSA, SEC1 for EC. Newer types, such as Ed25519, have none.
     *
     * @return this encoder
     */
    public KeyEncoder traditional() {
        traditional = true;
        return this;
    }

    /**
     * Sets a parameter, by {@code OSSL_ENCODER_CTX_set_params}. Encoders ignore those that they do not know.
     *
     * @param name such as {@code output_formats}
     * @param value a {@code String}, an {@code Integer} or a {@code byte[]}
     * @return this encoder
     */
    public KeyEncoder parameter(String name, Object value) {
        parameters.put(CStrings.withoutNul(name), Objects.requireNonNull(value));
        return this;
    }

    /**
     * Encodes a key, by {@code OSSL_ENCODER_to_bio}.
     *
     * @param key the key
     * @return a new array, which the caller wipes if it holds a private key
     * @throws OpenSslException if the key lacks the selected part, or no provider writes it in this form
     */
    public byte[] encode(Key key) throws OpenSslException {
        Selection part = selection != null ? selection : key.selection();
        String action = "encode the " + key.algorithm() + " " + part.description() + " as "
                + (traditional ? "traditional " : "") + outputType;
        if (!key.selection().includes(part)) {
            throw new OpenSslException("Cannot " + action + ": this key does not have that part", List.of());
        }
        try (Call call = Call.begin()) {
            MemorySegment encoder = OSSL_ENCODER_CTX_new_for_pkey(
                    call.use(key), part.bits(), call.string(outputType), call.string(structure(part)), NULL);
            call.own(call.check(encoder, action), pki_h::OSSL_ENCODER_CTX_free);
            for (Map.Entry<String, Object> parameter : parameters.entrySet()) {
                call.check(
                        OSSL_ENCODER_CTX_set_params(encoder, Params.of(call, parameter.getKey(), parameter.getValue())),
                        "set the encoder parameter " + parameter.getKey());
            }
            MemorySegment output = Asn1.newBuffer(call);
            call.check(OSSL_ENCODER_to_bio(encoder, output), action);
            return Asn1.contents(call, output);
        }
    }

    private @Nullable String structure(Selection part) {
        if (!outputType.equals("PEM") && !outputType.equals("DER")) {
            return null;
        }
        if (traditional || part == Selection.PARAMETERS) {
            return "type-specific";
        }
        return part == Selection.PRIVATE_KEY ? "PrivateKeyInfo" : "SubjectPublicKeyInfo";
    }
}
