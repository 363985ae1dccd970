package org.libcrypto4j.cmp;

import java.util.Arrays;
import java.util.HexFormat;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** An item of a general message or of a header's general information: an {@code OSSL_CMP_ITAV}. Immutable. */
public final class InfoTypeAndValue {
    private final String type;
    private final byte @Nullable [] value;

    InfoTypeAndValue(String type, byte @Nullable [] value) {
        this.type = type;
        this.value = value;
    }

    /**
     * Creates an item with no value, which is how a general message asks for one.
     *
     * @param type an object identifier in dotted form, or OpenSSL's name for it, such as {@code id-it-caCerts}
     * @return the item
     */
    public static InfoTypeAndValue of(String type) {
        return new InfoTypeAndValue(Oids.dotted(type), null);
    }

    /**
     * Creates an item with a value. A transaction refuses a value that OpenSSL knows to be wrong for the type.
     *
     * @param type an object identifier in dotted form, or OpenSSL's name for it
     * @param value one ASN.1 value in DER
     * @return the item
     */
    public static InfoTypeAndValue of(String type, byte[] value) {
        return new InfoTypeAndValue(Oids.dotted(type), value.clone());
    }

    /** {@return the object identifier, in dotted form} */
    public String type() {
        return type;
    }

    /** {@return a copy of the value's DER, or empty if there is no value} */
    public Optional<byte[]> value() {
        return Optional.ofNullable(value).map(byte[]::clone);
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof InfoTypeAndValue item && type.equals(item.type) && Arrays.equals(value, item.value);
    }

    @Override
    public int hashCode() {
        return Objects.hash(type, Arrays.hashCode(value));
    }

    @Override
    public String toString() {
        return value == null ? type : type + "=" + HexFormat.of().formatHex(value);
    }
}
