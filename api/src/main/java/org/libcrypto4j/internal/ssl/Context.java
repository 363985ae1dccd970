package org.libcrypto4j.internal.ssl;

import static org.libcrypto4j.bindings.ssl_h.SSL_CTX_free;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTX_get_verify_mode;
import static org.libcrypto4j.bindings.ssl_h.SSL_new;

import java.lang.foreign.MemorySegment;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.NativeHandle;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.ssl_h;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.Resource;
import org.libcrypto4j.pki.Certificate;
import org.libcrypto4j.pki.Key;
import org.libcrypto4j.x509.Verifier;

/** An {@code SSL_CTX}, the policy that goes with it, and its credentials of the moment. */
public final class Context {
    private static @Nullable Function<NativeHandle, Context> finder;

    final MemorySegment pointer;
    final Policy policy;
    final int verifyMode;

    /** Guarded by this. */
    private Credentials credentials;

    private volatile @Nullable Resource life;

    Context(MemorySegment pointer, Policy policy, Credentials credentials) {
        this.pointer = pointer;
        this.policy = policy;
        this.credentials = credentials;
        verifyMode = SSL_CTX_get_verify_mode(pointer);
    }

    /** Lets {@code TlsContext} share its context with the provider, and not with users. */
    public static void findWith(Function<NativeHandle, Context> function) {
        finder = function;
    }

    public static Context of(NativeHandle handle) {
        return Objects.requireNonNull(finder).apply(handle);
    }

    public MemorySegment pointer() {
        return pointer;
    }

    public Policy policy() {
        return policy;
    }

    /** {@code owner} calls {@link #free()} once it is closed and its last connection has let go. */
    public void ownedBy(Resource owner) {
        life = owner;
    }

    public synchronized void free() {
        credentials.release();
        SSL_CTX_free(pointer);
    }

    public void replaceIdentity(Key key, List<Certificate> chain) throws OpenSslException {
        Call.run(call -> replace(call, List.of(Identity.of(call, key, chain)), null));
    }

    public void replaceTrust(Verifier verifier) throws OpenSslException {
        Call.run(call -> {
            MemorySegment chainStore =
                    retain(call::defer).credentials(call::defer).anchors.chainStore();
            replace(call, null, Anchors.of(call, verifier, chainStore, policy.server()));
        });
    }

    public void replaceCredentials(Context source) throws OpenSslException {
        if (source.policy.server() != policy.server()) {
            throw new IllegalArgumentException("This needs a " + (policy.server() ? "server" : "client") + " context");
        }
        Call.run(call -> {
            Credentials given = source.retain(call::defer).credentials(call::defer);
            Credentials old = retain(call::defer).credentials(call::defer);
            // A client would go from its own authorities to every public one.
            if (old.anchors.isGiven() && !given.anchors.isGiven()) {
                throw new IllegalArgumentException("This context was told what to trust, and the source was not");
            } else if (policy.server() && !old.identities.isEmpty() && given.identities.isEmpty()) {
                throw new IllegalArgumentException("This server has an identity, and the source has none");
            }
            replace(call, given.identities, given.anchors);
        });
    }

    /** Keeps this context until the action given to {@code cleanup} has run, or throws if it is closed. */
    Context retain(Consumer<Runnable> cleanup) {
        Resource owner = Objects.requireNonNull(life);
        owner.retain();
        cleanup.accept(owner::release);
        return this;
    }

    /** Those of the moment, which last until the action given to {@code cleanup} has run. The context is retained. */
    synchronized Credentials credentials(Consumer<Runnable> cleanup) {
        Credentials current = credentials;
        current.retain();
        cleanup.accept(current::release);
        return current;
    }

    /** Null keeps what there is. */
    private void replace(Call call, @Nullable List<Identity> identities, @Nullable Anchors anchors)
            throws OpenSslException {
        retain(call::defer);
        // Refused now, for a key that the security level forbids, and not in every later handshake.
        MemorySegment trial = call.own(call.check(SSL_new(pointer), "create a TLS connection"), ssl_h::SSL_free);
        for (Identity identity : identities == null ? List.<Identity>of() : identities) {
            identity.install(call, trial);
        }
        synchronized (this) {
            Credentials old = credentials;
            credentials = new Credentials(
                    call,
                    identities == null ? old.identities : identities,
                    anchors == null ? old.anchors : anchors,
                    identities == null && old.isOriginal);
            call.defer(old::release);
        }
    }
}
