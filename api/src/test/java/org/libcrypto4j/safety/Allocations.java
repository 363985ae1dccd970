package org.libcrypto4j.safety;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.SymbolLookup;
import java.lang.invoke.MethodHandle;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.LongStream;
import org.libcrypto4j.OpenSsl;
import org.libcrypto4j.testing.CCompiler;

/** The Java side of native/allocations.c. It must be installed before the library is first used. */
final class Allocations {
    private final MethodHandle live;
    private final MethodHandle liveSite;
    private final MethodHandle fail;
    private final MethodHandle failedSite;
    private final MethodHandle threadStop;

    private Allocations(SymbolLookup library) {
        live = link(library, "allocations_live", FunctionDescriptor.of(JAVA_LONG));
        liveSite = link(library, "allocations_live_site", FunctionDescriptor.of(ADDRESS, JAVA_LONG));
        fail = link(library, "allocations_fail", FunctionDescriptor.ofVoid(JAVA_LONG));
        failedSite = link(library, "allocations_failed_site", FunctionDescriptor.of(ADDRESS));
        threadStop = link(library, "OPENSSL_thread_stop", FunctionDescriptor.ofVoid());
    }

    static Path compile(Path directory) {
        Path source = CCompiler.SOURCES.resolve("allocations.c");
        return CCompiler.sharedLibrary(directory.resolve("allocations.so"), "-O1", source, "-lcrypto");
    }

    static Allocations install(String compiled) {
        SymbolLookup library = SymbolLookup.libraryLookup(Path.of(compiled), Arena.global());
        Object installed = call(link(library, "allocations_install", FunctionDescriptor.of(JAVA_LONG)));
        Allocations allocations = new Allocations(library);
        if (installed.equals(0L)
                || !OpenSsl.isAtLeast(3, 0)
                || call(allocations.live).equals(0L)) {
            throw new IllegalStateException("The allocator does not serve " + OpenSsl.location());
        }
        return allocations;
    }

    /** Without this thread's error queue and random generators, whose size depends on what happened last. */
    long live() {
        call(threadStop);
        return (long) call(live);
    }

    List<String> newestSites(long count) {
        return LongStream.range(0, count).mapToObj(i -> text(call(liveSite, i))).toList();
    }

    /** Fails this thread's nth allocation from now. */
    void fail(long n) {
        call(fail, n);
    }

    /** Stops failing, and tells where the failed allocation was; empty if it was never reached. */
    String stopFailing() {
        call(fail, 0L);
        return text(call(failedSite));
    }

    private static String text(Object pointer) {
        String site = ((MemorySegment) pointer).reinterpret(Integer.MAX_VALUE).getString(0);
        return site.replace("../", "");
    }

    private static MethodHandle link(SymbolLookup library, String name, FunctionDescriptor descriptor) {
        return Linker.nativeLinker().downcallHandle(library.findOrThrow(name), descriptor);
    }

    private static Object call(MethodHandle function, Object... arguments) {
        try {
            return function.invokeWithArguments(arguments);
        } catch (Throwable t) {
            throw new IllegalStateException(t);
        }
    }
}
