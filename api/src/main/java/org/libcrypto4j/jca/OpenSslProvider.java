package org.libcrypto4j.jca;

import java.io.NotSerializableException;
import java.io.Serial;
import java.io.Serializable;
import java.security.GeneralSecurityException;
import java.security.InvalidKeyException;
import java.security.NoSuchAlgorithmException;
import java.security.PrivateKey;
import java.security.Provider;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Enumeration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.BiConsumer;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.internal.jca.Offer;
import org.libcrypto4j.internal.jca.OwnPrivateKey;
import org.libcrypto4j.internal.jca.Services;
import org.libcrypto4j.internal.jsse.TlsServices;
import org.libcrypto4j.pki.Key;
import org.libcrypto4j.tls.TlsContext;

/**
 * The system's OpenSSL as a security provider, under the name {@code OpenSSL}.
 *
 * {@snippet :
 * Provider provider = new OpenSslProvider();
 * Signature ecdsa = Signature.getInstance("SHA256withECDSA", provider);
 * }
 *
 * <p>It offers only the algorithms that its {@link LibraryContext} has, and takes the keys of any provider. OpenSSL is
 * loaded when a service is first asked for, so that merely finding this class on the class path costs nothing. A
 * provider is thread-safe and meant to be kept; that of the system context can be serialised.
 */
@SuppressWarnings("UnsynchronizedOverridesSynchronized") // The table is made without the lock.
public final class OpenSslProvider extends Provider {
    @Serial
    private static final long serialVersionUID = 1;

    /** Bound while a thread fills the table, since loading a class may itself ask the providers for a service. */
    private static final ScopedValue<Boolean> FILLING = ScopedValue.newInstance();

    private final transient LibraryContext library;
    private transient volatile boolean filled;

    /** Creates a provider on {@link LibraryContext#system()}. */
    public OpenSslProvider() {
        this(LibraryContext.system());
    }

    /**
     * Creates a provider on a library context.
     *
     * @param library where every algorithm is fetched
     */
    public OpenSslProvider(LibraryContext library) {
        super("OpenSSL", "0.2.0", "The system's OpenSSL, through libcrypto4j");
        this.library = Objects.requireNonNull(library);
        // At once, because the JDK looks for a default generator in a list that no method of ours can fill.
        putService(new Entry(this, Services.random(library)));
    }

    /**
     * Gives a key to the JDK's interfaces without its leaving OpenSSL. The result signs, decrypts and agrees through this
     * provider, and serves an {@code SSLContext}. For a key in a token it has no encoding.
     *
     * @param key a private key, which stays yours to close
     * @return a key that outlives the handle, until it is {@linkplain PrivateKey#destroy() destroyed} or collected
     * @throws InvalidKeyException if the key is not private, this provider's context refuses it, or the JDK has no name
     *     for its curve
     */
    public PrivateKey privateKey(Key key) throws InvalidKeyException {
        return OwnPrivateKey.view(key, library);
    }

    /**
     * Puts a TLS context behind the JDK's interface.
     *
     * @param context the settings, which stay yours to close
     * @return an initialised {@code SSLContext} with that context's identity, trust, policy and role, usable until the
     *     {@code TlsContext} is closed
     */
    public SSLContext sslContext(TlsContext context) {
        return TlsServices.contextOf(Objects.requireNonNull(context), this);
    }

    @Override
    public @Nullable Service getService(String type, String algorithm) {
        return fill() ? super.getService(type, algorithm) : null;
    }

    @Override
    public Set<Service> getServices() {
        return fill() ? super.getServices() : Set.of();
    }

    @Override
    public @Nullable Object get(Object key) {
        fill();
        return super.get(key);
    }

    @Override
    public @Nullable String getProperty(String key) {
        fill();
        return super.getProperty(key);
    }

    @Override
    public boolean containsKey(Object key) {
        fill();
        return super.containsKey(key);
    }

    @Override
    public Enumeration<Object> keys() {
        fill();
        return super.keys();
    }

    @Override
    public Set<Object> keySet() {
        fill();
        return super.keySet();
    }

    @Override
    public Set<Map.Entry<Object, Object>> entrySet() {
        fill();
        return super.entrySet();
    }

    @Override
    public @Nullable Object getOrDefault(Object key, @Nullable Object fallback) {
        fill();
        return super.getOrDefault(key, fallback);
    }

    @Override
    public int size() {
        fill();
        return super.size();
    }

    @Override
    public Collection<Object> values() {
        fill();
        return super.values();
    }

    @Override
    public Enumeration<Object> elements() {
        fill();
        return super.elements();
    }

    @Override
    public void forEach(BiConsumer<? super Object, ? super Object> action) {
        fill();
        super.forEach(action);
    }

    /** By identity: that of a map would change as the table is made, and be the same for two contexts. */
    @Override
    public boolean equals(@Nullable Object other) {
        return this == other;
    }

    @Override
    public int hashCode() {
        return System.identityHashCode(this);
    }

    /** False if this thread is in the midst of it. No lock is held while classes load, so two threads may both try. */
    private boolean fill() {
        if (!filled && !FILLING.isBound()) {
            ScopedValue.where(FILLING, true).run(() -> {
                List<Offer> offers = new ArrayList<>(Services.of(library));
                offers.addAll(TlsServices.of(library));
                install(offers.stream().map(offer -> new Entry(this, offer)).toList());
            });
        }
        return filled;
    }

    private synchronized void install(List<Entry> entries) {
        if (!filled) {
            entries.forEach(this::putService);
            filled = true;
        }
    }

    /**
     * Stands in for this provider in a stream.
     *
     * @return an object that is read as a new provider
     * @throws NotSerializableException if the library context is a private one, which no other process has
     */
    @Serial
    private Object writeReplace() throws NotSerializableException {
        if (!library.equals(LibraryContext.system())) {
            throw new NotSerializableException("A provider on a private library context cannot be serialised");
        }
        return new SerialForm();
    }

    private record SerialForm() implements Serializable {
        @Serial
        private Object readResolve() {
            return new OpenSslProvider();
        }
    }

    private static final class Entry extends Service {
        private final Offer.Factory factory;

        Entry(Provider provider, Offer offer) {
            super(provider, offer.type(), offer.name(), Entry.class.getName(), offer.aliases(), attributes(offer));
            factory = offer.factory();
        }

        private static Map<String, String> attributes(Offer offer) {
            return offer.type().equals("SecureRandom") ? Map.of("ThreadSafe", "true") : Map.of();
        }

        @Override
        public Object newInstance(@Nullable Object parameter) throws NoSuchAlgorithmException {
            try {
                return factory.create(parameter);
            } catch (GeneralSecurityException e) {
                throw new NoSuchAlgorithmException("Cannot create " + getAlgorithm() + ": " + e.getMessage(), e);
            }
        }

        // A key that does not fit is refused by init, and the JDK then goes on to the next provider.
        @Override
        public boolean supportsParameter(@Nullable Object parameter) {
            return true;
        }
    }
}
