package org.libcrypto4j.x509;

import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import org.libcrypto4j.internal.asn1.Stacks;
import org.libcrypto4j.pki.Certificate;

/** The chain that a {@link Verifier} built and accepted. It owns its certificates, and closing it closes them. */
public final class VerifiedChain implements AutoCloseable {
    private final List<Certificate> certificates;

    /** Shares the members of a {@code STACK_OF(X509)}. */
    VerifiedChain(MemorySegment stack) {
        List<Certificate> shared = new ArrayList<>();
        try {
            Stacks.members(stack).forEach(member -> shared.add(Certificate.borrow(member)));
        } catch (Throwable t) {
            shared.forEach(Certificate::close);
            throw t;
        }
        certificates = List.copyOf(shared);
    }

    /** {@return {@code X509_STORE_CTX_get0_chain}: the leaf first, and the trusted certificate last} */
    public List<Certificate> certificates() {
        return certificates;
    }

    /** {@return the certificate that was verified} */
    public Certificate leaf() {
        return certificates.getFirst();
    }

    /** {@return the certificate at which the chain ends} */
    public Certificate anchor() {
        return certificates.getLast();
    }

    /** Closes every certificate. Closing again does nothing. */
    @Override
    public void close() {
        certificates.forEach(Certificate::close);
    }

    @Override
    public String toString() {
        return "VerifiedChain" + certificates;
    }
}
