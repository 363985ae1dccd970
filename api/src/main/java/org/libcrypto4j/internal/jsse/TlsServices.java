package org.libcrypto4j.internal.jsse;

import java.security.Provider;
import java.util.List;
import javax.net.ssl.SSLContext;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.internal.jca.Offer;
import org.libcrypto4j.tls.TlsContext;

/** The provider's TLS services. */
public final class TlsServices {
    private TlsServices() {}

    public static List<Offer> of(LibraryContext library) {
        return List.of();
    }

    @SuppressWarnings("DoNotCallSuggester")
    public static SSLContext contextOf(TlsContext context, Provider provider) {
        throw new UnsupportedOperationException("There is no SSLContext yet");
    }
}
