package org.libcrypto4j.internal.x509;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static org.libcrypto4j.bindings.crypto_h.ERR_R_MALLOC_FAILURE;

import java.io.UncheckedIOException;
import java.lang.foreign.MemorySegment;
import java.util.List;
import java.util.function.ToIntBiFunction;
import org.libcrypto4j.OpenSslError;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.ErrorQueue;
import org.libcrypto4j.internal.asn1.Asn1;

/**
 * Catches the failed allocations that OpenSSL ignores. Its encoder, for one, then leaves a SET unwritten and reports
 * success, so that uninitialised memory would be signed or sent.
 */
public final class Shortage {
    private Shortage() {}

    /** Throws if memory ran out earlier in this call. It empties the error queue. */
    public static void check(Call call, String action) throws OpenSslException {
        check(call.drainErrors(), action);
    }

    public static void check(List<OpenSslError> errors, String action) throws OpenSslException {
        if (errors.stream().anyMatch(error -> error.reasonCode() == ERR_R_MALLOC_FAILURE())) {
            throw ErrorQueue.failure(action, errors);
        }
    }

    /**
     * Throws, unchecked, before a lack of memory is taken for an answer or for bad input. Only the root cause counts, as
     * 3.0 adds "malloc failure" to some other faults. It empties the error queue.
     */
    public static void require(Call call, String action) {
        require(call.drainErrors(), action);
    }

    public static void require(List<OpenSslError> errors, String action) {
        if (!errors.isEmpty() && errors.getFirst().reasonCode() == ERR_R_MALLOC_FAILURE()) {
            throw new UncheckedIOException(ErrorQueue.failure(action, errors));
        }
    }

    /** The output of an {@code i2d_*} function, if neither it nor the making of the object ran short. */
    public static byte[] encode(Call call, MemorySegment object, ToIntBiFunction<MemorySegment, MemorySegment> i2d)
            throws OpenSslException {
        MemorySegment cell = call.pointerCell();
        int length = call.check(i2d.applyAsInt(object, cell), "encode the result");
        MemorySegment der = call.own(cell.get(ADDRESS, 0), Asn1::free).reinterpret(length);
        check(call, "encode the result");
        return der.toArray(JAVA_BYTE);
    }
}
