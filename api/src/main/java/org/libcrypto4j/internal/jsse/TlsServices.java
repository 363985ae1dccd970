package org.libcrypto4j.internal.jsse;

import java.security.Provider;
import java.util.List;
import javax.net.ssl.SSLContext;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.internal.jca.Offer;
import org.libcrypto4j.internal.ssl.Context;
import org.libcrypto4j.tls.TlsContext;

/** The provider's TLS services. */
public final class TlsServices {
    private static final String TYPE = "SSLContext";

    private TlsServices() {}

    public static List<Offer> of(LibraryContext library) {
        return List.of(
                Offer.of(TYPE, "TLS", () -> new ContextSpi(library, Version.TLS_1_3), "SSL"),
                Offer.of(TYPE, "TLSv1.3", () -> new ContextSpi(library, Version.TLS_1_3)),
                Offer.of(TYPE, "TLSv1.2", () -> new ContextSpi(library, Version.TLS_1_2)),
                new Offer(
                        TYPE,
                        "Default",
                        List.of(),
                        _ -> new ContextSpi(new Environment(library, Version.TLS_1_3, Managers.ofSystemProperties()))));
    }

    public static SSLContext contextOf(TlsContext context, Provider provider) {
        return new SSLContext(
                new ContextSpi(new Environment(new Side(context, Context.of(context)))), provider, "TLS") {};
    }
}
