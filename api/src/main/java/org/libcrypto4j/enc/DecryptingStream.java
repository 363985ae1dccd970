package org.libcrypto4j.enc;

import static org.libcrypto4j.bindings.crypto_h.ERR_LIB_PROV;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.OpenSslError;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.internal.Upcalls;

/** The plaintext of a chain. It explains a failed decryption, and never lets a failure be followed by a clean end. */
final class DecryptingStream extends InputStream {
    private final InputStream chain;
    private final String suspects;
    private @Nullable Throwable failure;

    /** {@code suspects} is what to check when the padding is wrong. */
    DecryptingStream(InputStream chain, String suspects) {
        this.chain = chain;
        this.suspects = suspects;
    }

    @Override
    public int read() throws IOException {
        byte[] one = new byte[1];
        return read(one, 0, 1) < 0 ? -1 : Byte.toUnsignedInt(one[0]);
    }

    /** Fills the range unless the input ends or fails. The bytes that came before a failure are given first. */
    @Override
    public int read(byte[] destination, int offset, int length) throws IOException {
        Objects.checkFromIndexSize(offset, length, destination.length);
        throwAnyFailure();
        int filled = 0;
        try {
            do {
                int count = chain.read(destination, offset + filled, length - filled);
                if (count < 0) {
                    return filled > 0 ? filled : -1;
                }
                filled += count;
            } while (filled < length);
        } catch (IOException e) {
            failure = explain(e);
        } catch (RuntimeException | Error e) {
            failure = e;
        }
        if (filled == 0) {
            throwAnyFailure();
        }
        return filled;
    }

    @Override
    public long transferTo(OutputStream out) throws IOException {
        byte[] buffer = new byte[Chains.BUFFER_SIZE];
        long total = 0;
        for (int count; (count = read(buffer, 0, buffer.length)) >= 0; total += count) {
            out.write(buffer, 0, count);
        }
        return total;
    }

    @Override
    public void close() throws IOException {
        chain.close();
    }

    private void throwAnyFailure() {
        if (failure != null) {
            throw Upcalls.rethrow(failure);
        }
    }

    // What the source throws passes unchanged, even if the source is another stream of this kind.
    private IOException explain(IOException thrown) {
        if (thrown instanceof OpenSslException e && !(e instanceof BadDecryptException)) {
            for (OpenSslError error : e.errors()) {
                if (error.libraryCode() == ERR_LIB_PROV()) {
                    return new BadDecryptException("Cannot decrypt: bad decrypt: " + causes(error), e);
                }
            }
        }
        return thrown;
    }

    private String causes(OpenSslError error) {
        return error.reason().equals("wrong final block length")
                ? "the input is not whole blocks, so it is cut short or damaged, or the cipher or salt setting is wrong"
                : "check " + suspects + "; or else the input is damaged or cut short";
    }
}
