package org.libcrypto4j.bindings;

import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemoryLayout;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.SymbolLookup;
import java.lang.invoke.MethodHandle;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Finds, vets and initialises the OpenSSL libraries. */
final class Loader {
    private static final String PROPERTY = "libcrypto4j.library";
    private static final String VARIABLE = "LIBCRYPTO4J_LIBRARY";
    private static final String VERSION_FUNCTION = "OpenSSL_version_num";
    private static final long OPENSSL_INIT_NO_ATEXIT = 0x00080000L;

    // 1.1 is there only so that the refusal can name it.
    private static final List<String> UNIX_NAMES = List.of("libcrypto.so.3", "libcrypto.so.4", "libcrypto.so.1.1");
    private static final List<String> MAC_NAMES = List.of(
            "libcrypto.3.dylib",
            "/opt/homebrew/opt/openssl@3/lib/libcrypto.3.dylib",
            "/usr/local/opt/openssl@3/lib/libcrypto.3.dylib",
            "/opt/local/lib/libcrypto.3.dylib");

    private Loader() {}

    static LoadedLibrary loadCrypto() {
        MemoryLayout cLong = Linker.nativeLinker().canonicalLayouts().get("long");
        if (cLong == null || cLong.byteSize() != Long.BYTES) {
            throw new UnsatisfiedLinkError(
                    "libcrypto4j needs a platform whose C long has 64 bits, such as 64-bit Linux;" + " this is "
                            + System.getProperty("os.name") + " on " + System.getProperty("os.arch"));
        }
        List<String> tried = new ArrayList<>();
        for (String location : candidates()) {
            LoadedLibrary library = tryCrypto(location, tried);
            if (library != null) {
                return library;
            }
        }
        throw new UnsatisfiedLinkError("Cannot load OpenSSL 3.0 or later. Tried " + String.join(", ", tried)
                + ". Install it (Debian: apt-get install openssl), or give the path of libcrypto in -D" + PROPERTY
                + " or " + VARIABLE + ".");
    }

    static LoadedLibrary loadSsl(LoadedLibrary crypto) {
        int name = crypto.location().lastIndexOf('/') + 1;
        String location = crypto.location().substring(0, name)
                + crypto.location().substring(name).replace("libcrypto", "libssl");
        SymbolLookup symbols = open(location);
        if (symbols == null || symbols.find("SSL_new").isEmpty()) {
            throw new UnsatisfiedLinkError("Cannot load " + location + ", which TLS needs. Install the libssl that"
                    + " belongs to " + crypto.location() + " in the same place.");
        }
        // Objects of one libcrypto would corrupt another.
        if (!symbols.find(VERSION_FUNCTION).equals(crypto.find(VERSION_FUNCTION))) {
            throw new UnsatisfiedLinkError(location + " is linked to another libcrypto than " + crypto.location()
                    + ". Put their directory first in LD_LIBRARY_PATH.");
        }
        return new LoadedLibrary(location, crypto.versionNumber(), symbols);
    }

    private static List<String> candidates() {
        String chosen = System.getProperty(PROPERTY, "");
        if (chosen.isEmpty()) {
            chosen = System.getenv(VARIABLE);
        }
        if (chosen != null && !chosen.isEmpty()) {
            return List.of(chosen);
        }
        return System.getProperty("os.name", "").startsWith("Mac") ? MAC_NAMES : UNIX_NAMES;
    }

    private static @Nullable LoadedLibrary tryCrypto(String location, List<String> tried) {
        if (location.equals("libcrypto.dylib") || location.equals("/usr/lib/libcrypto.dylib")) {
            tried.add(location + " (refused: loading macOS's unversioned library aborts the process)");
            return null;
        }
        SymbolLookup symbols = open(location);
        if (symbols == null) {
            tried.add(location + " (not found, or not loadable here)");
            return null;
        }
        Optional<MemorySegment> version = symbols.find(VERSION_FUNCTION);
        Optional<MemorySegment> initialise = symbols.find("OPENSSL_init_crypto");
        if (version.isEmpty() || initialise.isEmpty()) {
            tried.add(location + " (not libcrypto, or older than 1.1)");
            return null;
        }
        LoadedLibrary library = new LoadedLibrary(location, versionNumber(version.get()), symbols);
        if (library.major() < 3) {
            tried.add(location + " (version " + library.version() + " is too old)");
            return null;
        }
        // By its usual name the linker gives the preloaded one itself, and the check costs a tenth of the start-up.
        if (!UNIX_NAMES.contains(location) && Interposition.affects(symbols)) {
            throw new UnsatisfiedLinkError("Cannot use " + location + ": another libcrypto is preloaded, or linked into"
                    + " this program, and would take over the calls within it. Use that one, by leaving out -D"
                    + PROPERTY + " and " + VARIABLE + ", or put this one first in LD_PRELOAD.");
        }
        if (!initialiseWithoutAtexit(initialise.get())) {
            tried.add(location + " (OPENSSL_init_crypto failed)");
            return null;
        }
        return library;
    }

    private static @Nullable SymbolLookup open(String location) {
        try {
            return SymbolLookup.libraryLookup(location, Arena.global());
        } catch (IllegalArgumentException notFound) {
            return null;
        } catch (IllegalCallerException denied) {
            String modules =
                    Loader.class.getModule().isNamed() ? "org.libcrypto4j,org.libcrypto4j.bindings" : "ALL-UNNAMED";
            UnsatisfiedLinkError error = new UnsatisfiedLinkError("Cannot load " + location
                    + ": the JVM denies native access. Start it with --enable-native-access=" + modules);
            error.initCause(denied);
            throw error;
        }
    }

    private static long versionNumber(MemorySegment function) {
        MethodHandle handle = Linker.nativeLinker().downcallHandle(function, FunctionDescriptor.of(JAVA_LONG));
        try {
            return (long) handle.invokeExact();
        } catch (Throwable t) {
            throw new LinkageError("Cannot call OpenSSL_version_num", t);
        }
    }

    // The atexit handler would free OpenSSL's state under daemon threads that still use it.
    private static boolean initialiseWithoutAtexit(MemorySegment function) {
        // As in the generated binding, which then finds the JVM's code for such a call ready.
        FunctionDescriptor descriptor = FunctionDescriptor.of(c_types.C_INT, c_types.C_LONG, c_types.C_POINTER);
        MethodHandle handle = Linker.nativeLinker().downcallHandle(function, descriptor);
        try {
            return (int) handle.invokeExact(OPENSSL_INIT_NO_ATEXIT, MemorySegment.NULL) == 1;
        } catch (Throwable t) {
            throw new LinkageError("Cannot call OPENSSL_init_crypto", t);
        }
    }
}
