package org.libcrypto4j.pki;

import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.List;
import java.util.function.ToIntBiFunction;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.internal.Resource;
import org.libcrypto4j.internal.asn1.Asn1;

/** The DER of a certificate, a request or a CRL, taken once: it is what the object is compared by, even when closed. */
final class Encoding {
    private final Form form;
    private final byte[] der;

    /** For the constructor of {@code owner}, which is closed on failure, since no caller will get it. */
    Encoding(PkiObject owner, Form form, ToIntBiFunction<MemorySegment, MemorySegment> i2d) {
        this.form = form;
        try {
            der = Asn1.encode(Resource.of(owner).pointer(), i2d);
        } catch (Throwable t) {
            owner.close();
            throw t;
        }
    }

    byte[] toDer(PkiObject owner) {
        Resource.of(owner).requireOpen();
        return der.clone();
    }

    byte[] toPem(PkiObject owner) {
        return new PemBlock(form.label, List.of(), toDer(owner), 0).toPem();
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Encoding that && Arrays.equals(der, that.der);
    }

    @Override
    public int hashCode() {
        return Arrays.hashCode(der);
    }
}
