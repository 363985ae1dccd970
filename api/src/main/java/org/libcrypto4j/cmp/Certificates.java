package org.libcrypto4j.cmp;

import static org.libcrypto4j.bindings.cmp_h.X509_free$address;
import static org.libcrypto4j.bindings.crypto_h.OPENSSL_sk_num;
import static org.libcrypto4j.bindings.crypto_h.OPENSSL_sk_pop_free;
import static org.libcrypto4j.bindings.crypto_h.OPENSSL_sk_value;

import java.lang.foreign.MemorySegment;
import java.util.List;
import java.util.stream.IntStream;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.pki.Certificate;

/** Lists of certificate handles. */
final class Certificates {
    private Certificates() {}

    /** New handles for a {@code STACK_OF(X509)}, which is freed; {@code NULL} is empty. */
    static List<Certificate> take(MemorySegment stack) {
        try {
            return IntStream.range(0, OPENSSL_sk_num(stack))
                    .mapToObj(i -> Certificate.borrow(OPENSSL_sk_value(stack, i)))
                    .toList();
        } finally {
            OPENSSL_sk_pop_free(stack, X509_free$address());
        }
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
