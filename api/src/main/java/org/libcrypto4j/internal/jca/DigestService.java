package org.libcrypto4j.internal.jca;

import static org.libcrypto4j.bindings.evp_h.EVP_MD_CTX_copy_ex;
import static org.libcrypto4j.bindings.evp_h.EVP_MD_CTX_free;
import static org.libcrypto4j.bindings.evp_h.EVP_MD_CTX_new;

import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.security.DigestException;
import java.security.MessageDigestSpi;

/** A {@code MessageDigest}, by {@code EVP_DigestUpdate}. */
final class DigestService extends MessageDigestSpi implements Cloneable {
    private final Catalog.Digest digest;
    private final Absorber message;

    DigestService(Catalog.Digest digest) {
        this.digest = digest;
        boolean quick = digest.quick();
        message = new Absorber(Absorber.SHORT, context -> Evp.Digests.free(quick, context)) {
            @Override
            void start() {
                if (state.isEmpty()) {
                    state.set(Evp.Digests.create(quick));
                }
                Evp.Digests.init(quick, state.pointer(), digest.pointer());
            }

            @Override
            void feed(MemorySegment part) {
                Evp.Digests.update(quick, state.pointer(), part);
            }
        };
    }

    @Override
    protected int engineGetDigestLength() {
        return digest.size();
    }

    @Override
    protected void engineUpdate(byte input) {
        message.update(input);
    }

    @Override
    protected void engineUpdate(byte[] input, int offset, int length) {
        message.update(input, offset, length);
    }

    @Override
    protected void engineUpdate(ByteBuffer input) {
        message.update(input);
    }

    @Override
    protected byte[] engineDigest() {
        byte[] result = new byte[digest.size()];
        finish(MemorySegment.ofArray(result));
        return result;
    }

    @Override
    protected int engineDigest(byte[] output, int offset, int length) throws DigestException {
        if (length < digest.size() || offset < 0 || length > output.length - offset) {
            throw new DigestException("The digest needs " + digest.size() + " bytes within the array");
        }
        finish(MemorySegment.ofArray(output).asSlice(offset, digest.size()));
        return digest.size();
    }

    @Override
    protected void engineReset() {
        message.reset();
    }

    @Override
    public Object clone() {
        DigestService copy = new DigestService(digest);
        synchronized (message.state) {
            synchronized (copy.message.state) {
                copy.message.continueFrom(message, DigestService::duplicate);
            }
        }
        return copy;
    }

    private void finish(MemorySegment output) {
        synchronized (message.state) {
            try {
                message.flush();
                Evp.Digests.finish(digest.quick(), message.state.pointer(), output, digest.extendable());
            } finally {
                message.reset();
                message.state.endUse();
            }
        }
    }

    private static MemorySegment duplicate(MemorySegment context) {
        return Failures.unlikely(call -> {
            MemorySegment copy = call.check(EVP_MD_CTX_new(), "copy a digest");
            if (EVP_MD_CTX_copy_ex(copy, context) <= 0) {
                EVP_MD_CTX_free(copy);
                throw call.failure("copy a digest");
            }
            return copy;
        });
    }
}
