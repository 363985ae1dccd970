package org.libcrypto4j.bindings;

import static java.lang.foreign.MemorySegment.NULL;
import static java.lang.foreign.ValueLayout.ADDRESS;

import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.SymbolLookup;
import java.lang.invoke.MethodHandle;
import java.util.Optional;

/**
 * Finds out whether a libcrypto's calls to its own functions land in another libcrypto.
 *
 * <p>Unless a library was linked with {@code -Bsymbolic}, which Debian's is not, ELF binds such calls to the first
 * definition in the process. Each object would then be handled by two libraries, and errors would be raised in one
 * queue and read from the other.
 */
final class Interposition {
    private static final String WITNESS = "CRYPTO_malloc";

    private Interposition() {}

    static boolean affects(SymbolLookup library) {
        Linker linker = Linker.nativeLinker();
        Optional<MemorySegment> dlsym = linker.defaultLookup().find("dlsym");
        Optional<MemorySegment> own = library.find(WITNESS);
        Optional<MemorySegment> getAllocator = library.find("CRYPTO_get_mem_functions");
        if (dlsym.isEmpty() || own.isEmpty() || getAllocator.isEmpty()) {
            return false;
        }
        MethodHandle findFirst = linker.downcallHandle(dlsym.get(), FunctionDescriptor.of(ADDRESS, ADDRESS, ADDRESS));
        MethodHandle findBound =
                linker.downcallHandle(getAllocator.get(), FunctionDescriptor.ofVoid(ADDRESS, ADDRESS, ADDRESS));
        try (Arena arena = Arena.ofConfined()) {
            // The allocator starts as the library's own reference to the witness, so it shows where that was bound.
            MemorySegment cell = arena.allocate(ADDRESS);
            findBound.invokeExact(cell, NULL, NULL);
            MemorySegment bound = cell.get(ADDRESS, 0);
            // An allocator that the program has set is neither. NULL is RTLD_DEFAULT.
            return !bound.equals(own.get())
                    && bound.equals((MemorySegment) findFirst.invokeExact(NULL, arena.allocateFrom(WITNESS)));
        } catch (Throwable t) {
            throw new LinkageError("Cannot call CRYPTO_get_mem_functions", t);
        }
    }
}
