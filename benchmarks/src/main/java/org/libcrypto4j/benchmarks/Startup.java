package org.libcrypto4j.benchmarks;

import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.SymbolLookup;
import java.lang.foreign.ValueLayout;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.bio.MemoryBio;

/** Prints the nanoseconds from {@code main} to a first byte through a BIO or, given a library, to one bare call. */
final class Startup {
    private Startup() {}

    static void main(String[] library) throws Throwable {
        long start = System.nanoTime();
        if (library.length > 0) {
            long _ = (long) Linker.nativeLinker()
                    .downcallHandle(
                            SymbolLookup.libraryLookup(library[0], Arena.global())
                                    .findOrThrow("OpenSSL_version_num"),
                            FunctionDescriptor.of(ValueLayout.JAVA_LONG))
                    .invokeExact();
            System.out.println(System.nanoTime() - start);
            return;
        }
        try (Bio memory = MemoryBio.create()) {
            memory.write(new byte[1]);
            Data.require(memory.read(new byte[1]), 1);
            System.out.println(System.nanoTime() - start);
        }
    }
}
