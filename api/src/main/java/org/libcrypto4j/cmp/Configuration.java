package org.libcrypto4j.cmp;

import java.lang.System.Logger.Level;
import java.time.Duration;
import org.libcrypto4j.LibraryContext;

/** The settings of a client that Java acts on, rather than OpenSSL. */
record Configuration(
        LibraryContext library,
        Carrier.Factory carrier,
        Duration messageTimeout,
        Duration totalTimeout,
        CertificateConfirmer confirmer,
        CmpLog log,
        Level logLevel) {}
