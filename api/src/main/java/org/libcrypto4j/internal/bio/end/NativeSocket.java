package org.libcrypto4j.internal.bio.end;

import static org.libcrypto4j.bindings.bio_h.BIO_get_shutdown;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import org.libcrypto4j.bio.RetryReason;
import org.libcrypto4j.internal.bio.BioKind;
import org.libcrypto4j.internal.bio.Deadline;
import org.libcrypto4j.internal.bio.Trait;
import org.libcrypto4j.internal.bio.Transport;

/** A socket that OpenSSL's own BIO uses, and that we keep from waiting on our calls. */
public abstract sealed class NativeSocket extends BioKind implements Transport permits DatagramKind, ListenerKind {
    final MemorySegment bio;
    final Descriptor descriptor;

    NativeSocket(MemorySegment bio, int number) {
        super(Trait.USES_ERRNO);
        this.bio = bio;
        descriptor = new Descriptor(number, true);
    }

    public final Descriptor descriptor() {
        return descriptor;
    }

    @Override
    public final Transport transport() {
        return this;
    }

    @Override
    public final boolean blocks() {
        return descriptor.isBlocking();
    }

    @Override
    public final Deadline deadline(RetryReason reason) {
        return descriptor.deadline();
    }

    @Override
    public final void await(RetryReason reason, Deadline deadline) throws IOException {
        descriptor.await(reason, deadline);
    }

    @Override
    public final void abort() {
        descriptor.abort(BIO_get_shutdown(bio) != 0);
    }
}
