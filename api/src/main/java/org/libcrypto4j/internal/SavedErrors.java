package org.libcrypto4j.internal;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import java.lang.foreign.MemorySegment;
import org.libcrypto4j.bindings.Libraries;
import org.libcrypto4j.bindings.crypto_h;
import org.libcrypto4j.bindings.err_state_st;

/** The error queue of code further up the stack, out of the way while one of our calls runs inside it. */
sealed interface SavedErrors {
    /** Empties this thread's queue into the result. */
    static SavedErrors take() {
        return Swapped.IS_POSSIBLE ? new Swapped() : new Copied();
    }

    /** Replaces this thread's queue. */
    void putBack();

    /** The thread's whole {@code ERR_STATE}, which OpenSSL 3 makes public. Only so do the caller's marks survive. */
    final class Swapped implements SavedErrors {
        private static final boolean IS_POSSIBLE = Libraries.versionNumber() >>> 28 == 3
                && Libraries.crypto().find("ERR_get_state").isPresent();

        private final MemorySegment state = crypto_h.ERR_get_state().reinterpret(err_state_st.sizeof());
        private final byte[] saved = state.toArray(JAVA_BYTE);

        private Swapped() {
            state.fill((byte) 0);
        }

        @Override
        public void putBack() {
            // Clearing frees all but the text buffers, which OpenSSL keeps for reuse.
            crypto_h.ERR_clear_error();
            MemorySegment texts = err_state_st.err_data(state);
            for (long offset = 0; offset < texts.byteSize(); offset += ADDRESS.byteSize()) {
                crypto_h.CRYPTO_free(texts.get(ADDRESS, offset), MemorySegment.NULL, 0);
            }
            state.copyFrom(MemorySegment.ofArray(saved));
        }
    }

    /** By {@code OSSL_ERR_STATE_save}, from 3.2, which keeps the errors and drops their marks. */
    final class Copied implements SavedErrors {
        private final MemorySegment saved = crypto_h.OSSL_ERR_STATE_new();

        Copied() {
            crypto_h.OSSL_ERR_STATE_save(saved);
            crypto_h.ERR_clear_error();
        }

        @Override
        public void putBack() {
            crypto_h.ERR_clear_error();
            crypto_h.OSSL_ERR_STATE_restore(saved);
            crypto_h.OSSL_ERR_STATE_free(saved);
        }
    }
}
