package org.libcrypto4j.cmp;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;

import java.io.IOException;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandles;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.internal.CStrings;
import org.libcrypto4j.internal.Upcall;
import org.libcrypto4j.internal.Upcalls;

/**
 * The function pointers that all clients share. The log callback has no argument by which to find its client, and the
 * others' arguments have meanings for OpenSSL; but a transaction has its thread to itself, so they go by the thread.
 */
final class Callbacks {
    static final ScopedValue<Transaction> TRANSACTION = ScopedValue.newInstance();

    static final MemorySegment LOG =
            stub("log", FunctionDescriptor.of(JAVA_INT, ADDRESS, ADDRESS, JAVA_INT, JAVA_INT, ADDRESS), 1);
    static final MemorySegment TRANSFER =
            stub("transfer", FunctionDescriptor.of(ADDRESS, ADDRESS, ADDRESS), MemorySegment.NULL);
    static final MemorySegment CONNECT =
            stub("connect", FunctionDescriptor.of(ADDRESS, ADDRESS, ADDRESS, JAVA_INT, JAVA_INT), MemorySegment.NULL);
    static final MemorySegment CONFIRM = stub(
            "confirm",
            FunctionDescriptor.of(JAVA_INT, ADDRESS, ADDRESS, JAVA_INT, ADDRESS),
            FailureInfo.toMask(Set.of(FailureInfo.SYSTEM_FAILURE)));
    static final MemorySegment VERIFY = stub("verify", FunctionDescriptor.of(JAVA_INT, JAVA_INT, ADDRESS), 0);

    private Callbacks() {}

    private static MemorySegment stub(String method, FunctionDescriptor descriptor, @Nullable Object onFailure) {
        return Upcalls.stub(MethodHandles.lookup(), method, descriptor, onFailure);
    }

    @Upcall
    static int log(MemorySegment function, MemorySegment file, int line, int severity, MemorySegment text) {
        TRANSACTION.get().log(severity, CStrings.read(text));
        return 1;
    }

    @Upcall
    static MemorySegment transfer(MemorySegment context, MemorySegment request) throws Exception {
        return TRANSACTION.get().transfer(request);
    }

    @Upcall
    static MemorySegment connect(MemorySegment bio, MemorySegment argument, int connecting, int detail)
            throws IOException {
        return TRANSACTION.get().carrier().update(bio, connecting != 0);
    }

    @Upcall
    static int confirm(MemorySegment context, MemorySegment certificate, int failMask, MemorySegment text)
            throws IOException {
        return TRANSACTION.get().confirm(certificate, failMask, text);
    }

    @Upcall
    static int verify(int ok, MemorySegment verification) {
        if (ok == 0) {
            TRANSACTION.get().noteBadCertificate(verification);
        }
        return ok;
    }
}
