package org.libcrypto4j.bindings;

import java.lang.foreign.MemorySegment;
import java.lang.foreign.SymbolLookup;
import java.util.Optional;

/** A library's symbols, with an error for a missing one that names the library and its version. */
record LoadedLibrary(String location, long versionNumber, SymbolLookup symbols) implements SymbolLookup {
    @Override
    public Optional<MemorySegment> find(String name) {
        return symbols.find(name);
    }

    // An Error, because the generated code links in static initialisers, which would wrap an exception.
    @Override
    public MemorySegment findOrThrow(String name) {
        Optional<MemorySegment> symbol = find(name);
        if (symbol.isEmpty()) {
            throw new UnsatisfiedLinkError("%s (OpenSSL %s) has no function %s: it needs a newer or fuller OpenSSL"
                    .formatted(location, version(), name));
        }
        return symbol.get();
    }

    int major() {
        return (int) (versionNumber >>> 28);
    }

    String version() {
        // The third number moved by one byte in 3.0.
        long patch = versionNumber >>> (major() < 3 ? 12 : 4) & 0xff;
        return major() + "." + (versionNumber >>> 20 & 0xff) + "." + patch;
    }
}
