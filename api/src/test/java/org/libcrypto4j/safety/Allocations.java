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
    private static Allocations installed;

    private final MethodHandle live;
    private final MethodHandle liveSite;
    private final MethodHandle fail;
    private final MethodHandle failedSite;
    private final MethodHandle forgetFailure;
    private final MethodHandle restartLog;
    private final MethodHandle loggedFile;
    private final MethodHandle threadStop;

    private Allocations(SymbolLookup library) {
        live = link(library, "allocations_live", FunctionDescriptor.of(JAVA_LONG));
        liveSite = link(library, "allocations_live_site", FunctionDescriptor.of(ADDRESS, JAVA_LONG));
        fail = link(library, "allocations_fail", FunctionDescriptor.ofVoid(JAVA_LONG, ADDRESS));
        failedSite = link(library, "allocations_failed_site", FunctionDescriptor.of(ADDRESS));
        forgetFailure = link(library, "allocations_forget_failure", FunctionDescriptor.ofVoid());
        restartLog = link(library, "allocations_restart_log", FunctionDescriptor.of(JAVA_LONG));
        loggedFile = link(library, "allocations_logged_file", FunctionDescriptor.of(ADDRESS, JAVA_LONG));
        threadStop = link(library, "OPENSSL_thread_stop", FunctionDescriptor.ofVoid());
    }

    static Path compile(Path directory) {
        Path source = CCompiler.SOURCES.resolve("allocations.c");
        return CCompiler.sharedLibrary(directory.resolve("allocations.so"), "-O1", source, "-lcrypto");
    }

    static Allocations install(String compiled) {
        SymbolLookup library = SymbolLookup.libraryLookup(Path.of(compiled), Arena.global());
        Object accepted = call(link(library, "allocations_install", FunctionDescriptor.of(JAVA_LONG)));
        Allocations allocations = new Allocations(library);
        if (accepted.equals(0L)
                || !OpenSsl.isAtLeast(3, 0)
                || call(allocations.live).equals(0L)) {
            throw new IllegalStateException("The allocator does not serve " + OpenSsl.location());
        }
        installed = allocations;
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

    /** The source file of each allocation since this was last asked. */
    List<String> takeLog() {
        return LongStream.range(0, (long) call(restartLog))
                .mapToObj(i -> text(call(loggedFile, i)))
                .toList();
    }

    /** Whether the allocation that was to fail has done so. Always false without the allocator. */
    static boolean hasFailed() {
        return installed != null && !text(call(installed.failedSite)).isEmpty();
    }

    /** Fails the nth allocation from now in a source file, or in any if that is empty. With 0, none fails. */
    void fail(long n, String file) {
        try (Arena arena = Arena.ofConfined()) {
            call(fail, n, arena.allocateFrom(file));
        }
    }

    /** Stops failing, and tells where the failed allocation was; empty if it was never reached. */
    String stopFailing() {
        fail(0, "");
        String site = text(call(failedSite));
        call(forgetFailure);
        return site;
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

    static boolean areCounted() {
        return installed != null;
    }
}
