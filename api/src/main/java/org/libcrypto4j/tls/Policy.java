package org.libcrypto4j.tls;

import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The settings of a {@link TlsContext} that Java code applies to each connection. */
record Policy(
        boolean server,
        boolean checksName,
        Duration handshakeTimeout,
        List<String> applicationProtocols,
        @Nullable Function<String, Optional<TlsContext>> selector,
        @Nullable Consumer<char[]> keyLog,
        SessionCache sessions) {}
