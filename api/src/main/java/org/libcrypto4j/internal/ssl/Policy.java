package org.libcrypto4j.internal.ssl;

import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.pki.Certificate;

/** The settings of a context that Java code applies to each connection. A null one is off. */
public record Policy(
        boolean server,
        LibraryContext library,
        boolean checksName,
        boolean resumes,
        Tuning tuning,
        Duration handshakeTimeout,
        List<String> applicationProtocols,
        @Nullable Function<String, Optional<Context>> selector,
        @Nullable Consumer<char[]> keyLog,
        @Nullable Check check,
        Stapling.Demand stapling,
        @Nullable Function<Certificate, Optional<byte[]>> staples,
        @Nullable PreSharedKeys preSharedKeys) {
    /** The user's own look at a peer, which refuses it by throwing. */
    @FunctionalInterface
    public interface Check {
        void check(String serverName, List<Certificate> chain) throws IOException;
    }
}
