package org.libcrypto4j.pki;

import java.lang.foreign.MemorySegment;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.ToIntFunction;
import org.libcrypto4j.NativeHandle;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.internal.Call;

/**
 * A certificate, a request, a CRL or a key. Each is immutable and thread-safe.
 *
 * <p>Encodings are {@code byte[]}, PEM included, so that those of a private key can be wiped.
 */
public abstract sealed class PkiObject extends NativeHandle permits Certificate, CertificateRequest, Crl, Key {
    PkiObject(MemorySegment pointer, Consumer<MemorySegment> free) {
        super(pointer, free);
    }

    /**
     * Encodes this object as DER.
     *
     * @return a new array
     * @throws OpenSslException if this is a key that its provider does not give out
     */
    public abstract byte[] toDer() throws OpenSslException;

    /**
     * Encodes this object as one PEM block, as the {@code openssl} command writes it.
     *
     * @return ASCII text in a new array
     * @throws OpenSslException if this is a key that its provider does not give out
     */
    public abstract byte[] toPem() throws OpenSslException;

    final <T> T read(Function<MemorySegment, T> getter) {
        return Call.get(call -> getter.apply(call.use(this)));
    }

    /** Adds a reference to an object that other native code owns. */
    static MemorySegment share(MemorySegment pointer, ToIntFunction<MemorySegment> upRef) {
        return Call.get(call -> {
            call.require(upRef.applyAsInt(nonNull(pointer)), "add a reference");
            return pointer;
        });
    }

    static MemorySegment nonNull(MemorySegment pointer) {
        if (pointer.address() == 0) {
            throw new IllegalArgumentException("The pointer is NULL");
        }
        return pointer;
    }
}
