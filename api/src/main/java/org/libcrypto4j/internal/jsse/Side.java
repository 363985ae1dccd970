package org.libcrypto4j.internal.jsse;

import static java.lang.foreign.MemorySegment.NULL;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTRL_GET_MIN_PROTO_VERSION;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTRL_SET_MIN_PROTO_VERSION;
import static org.libcrypto4j.bindings.ssl_h.SSL_ctrl;
import static org.libcrypto4j.bindings.ssl_h.SSL_new;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.foreign.MemorySegment;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.NativeHandle;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.Resource;
import org.libcrypto4j.internal.ssl.Context;
import org.libcrypto4j.internal.ssl.ContextSetup;
import org.libcrypto4j.internal.ssl.Policy;

/** The {@code SSL_CTX} for the clients or the servers of one {@code SSLContext}. */
final class Side {
    final Context context;
    private final Resource life;

    /** Reachable, so that a user who keeps only the {@code SSLContext} does not lose it. */
    @SuppressWarnings("UnusedVariable")
    private final @Nullable NativeHandle owner;

    Side(NativeHandle owner, Context context) {
        this.owner = owner;
        this.context = context;
        life = Resource.of(owner);
    }

    /** One that leaves identity and trust to the JDK's managers, and is freed when it is collected. */
    Side(LibraryContext library, boolean server) {
        Unclosed.makeRoom();
        ContextSetup setup = new ContextSetup(server);
        setup.library = library;
        setup.leaveToDirectors();
        Context built;
        try {
            built = setup.build();
        } catch (IOException e) {
            throw new UncheckedIOException(e.getMessage(), e);
        }
        owner = null;
        context = built;
        life = Unclosed.resource(this, SSLContext.class, built.pointer(), _ -> built.free());
        built.ownedBy(life);
    }

    Policy policy() {
        return context.policy();
    }

    /** A new {@code SSL}, which the caller frees. */
    MemorySegment newSsl(Call call) throws OpenSslException {
        life.retain();
        call.defer(life::release);
        MemorySegment ssl = call.check(SSL_new(context.pointer()), "create a TLS connection");
        if (SSL_ctrl(ssl, SSL_CTRL_GET_MIN_PROTO_VERSION(), 0, NULL) < Version.TLS_1_2.code) {
            SSL_ctrl(ssl, SSL_CTRL_SET_MIN_PROTO_VERSION(), Version.TLS_1_2.code, NULL);
        }
        return ssl;
    }
}
