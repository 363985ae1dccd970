package org.libcrypto4j.cmp;

import java.lang.foreign.MemorySegment;
import java.util.List;
import org.libcrypto4j.bindings.pki_h;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.asn1.Stacks;
import org.libcrypto4j.pki.Certificate;

/** Lists of certificate handles. */
final class Certificates {
    private Certificates() {}

    /** New handles for a {@code STACK_OF(X509)}, which is freed; {@code NULL} is empty. */
    static List<Certificate> take(MemorySegment stack) {
        return Stacks.take(stack, Certificate::borrow, pki_h::X509_free);
    }

    /** New handles for the same certificates; none is made if one is closed. */
    static List<Certificate> share(List<Certificate> certificates) {
        return Call.get(call -> {
            List<MemorySegment> pointers = certificates.stream().map(call::use).toList();
            return pointers.stream().map(Certificate::borrow).toList();
        });
    }

    static void close(List<Certificate> certificates) {
        certificates.forEach(Certificate::close);
    }
}
