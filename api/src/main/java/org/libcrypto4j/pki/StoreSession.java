package org.libcrypto4j.pki;

import static java.lang.foreign.MemorySegment.NULL;
import static org.libcrypto4j.bindings.pki_h.OSSL_STORE_INFO_CERT;
import static org.libcrypto4j.bindings.pki_h.OSSL_STORE_INFO_CRL;
import static org.libcrypto4j.bindings.pki_h.OSSL_STORE_INFO_PKEY;
import static org.libcrypto4j.bindings.pki_h.OSSL_STORE_INFO_PUBKEY;
import static org.libcrypto4j.bindings.pki_h.OSSL_STORE_INFO_free;
import static org.libcrypto4j.bindings.pki_h.OSSL_STORE_INFO_get0_NAME;
import static org.libcrypto4j.bindings.pki_h.OSSL_STORE_INFO_get1_CERT;
import static org.libcrypto4j.bindings.pki_h.OSSL_STORE_INFO_get1_CRL;
import static org.libcrypto4j.bindings.pki_h.OSSL_STORE_INFO_get1_PKEY;
import static org.libcrypto4j.bindings.pki_h.OSSL_STORE_INFO_get1_PUBKEY;
import static org.libcrypto4j.bindings.pki_h.OSSL_STORE_INFO_get_type;
import static org.libcrypto4j.bindings.pki_h.OSSL_STORE_eof;
import static org.libcrypto4j.bindings.pki_h.OSSL_STORE_error;
import static org.libcrypto4j.bindings.pki_h.OSSL_STORE_load;
import static org.libcrypto4j.bindings.pki_h.OSSL_STORE_open_ex;

import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSslError;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.pki_h;
import org.libcrypto4j.internal.CStrings;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.ErrorQueue;

/** Reads one URI by {@code OSSL_STORE}. */
final class StoreSession {
    private static final Pattern PIN = Pattern.compile("(?i)(pin-value=)[^&;\\s]*");

    private static final Pattern GIVEN_PIN = Pattern.compile("(?i)pin-(value|source)=[^&;]*[&;]?");

    /** Providers have no common code for a wrong secret, only their own words. */
    private static final Pattern WRONG_SECRET = Pattern.compile(
            "(?i)(pin|pass ?(word|phrase)) (is )?(incorrect|wrong)|(bad|incorrect|wrong) (pin|pass|decrypt)");

    private final String uri;
    private final LibraryContext context;

    StoreSession(String uri, LibraryContext context) {
        this.uri = uri;
        this.context = context;
    }

    Bundle load(Passphrase secret) throws OpenSslException {
        List<PkiObject> objects = new ArrayList<>();
        try {
            forEach(secret, info -> object(info).ifPresent(objects::add));
            dropRepeatedKeys(objects);
            if (objects.isEmpty()) {
                throw GIVEN_PIN.matcher(uri).find() && isStillLocked()
                        ? secret.wrong()
                        : new PkiFormatException(toString(), "it holds no certificate, CRL or key");
            }
            return new Bundle(toString(), objects, List.of());
        } catch (Throwable t) {
            objects.forEach(PkiObject::close);
            throw t;
        }
    }

    /**
     * pkcs11-provider copies a key into its session on first use, and a search then finds both. The copy ends with the
     * handle that made it, so the first one found is kept: SoftHSM lists objects by age.
     */
    private static void dropRepeatedKeys(List<PkiObject> objects) {
        List<Key> keys = objects.stream()
                .filter(object -> object instanceof Key key && key.isPrivate())
                .map(Key.class::cast)
                .toList();
        Set<ByteBuffer> seen = new HashSet<>();
        for (Key key : keys) {
            if (keys.size() > 1
                    && publicHalf(key).filter(half -> !seen.add(half)).isPresent()) {
                objects.remove(key);
                key.close();
            }
        }
    }

    /** {@code EVP_PKEY_eq} would not do: to that provider, two private EC keys always differ. */
    private static Optional<ByteBuffer> publicHalf(Key key) {
        try {
            return Optional.of(ByteBuffer.wrap(key.publicDer()));
        } catch (OpenSslException notInTheToken) {
            return Optional.empty();
        }
    }

    List<String> list(Passphrase secret) throws OpenSslException {
        List<String> names = new ArrayList<>();
        forEach(
                secret,
                info -> CStrings.readOptional(OSSL_STORE_INFO_get0_NAME(info)).ifPresent(names::add));
        return List.copyOf(names);
    }

    /** Throws unless a provider of the context serves this URI. */
    void requireServed(Passphrase secret) throws OpenSslException {
        Call.run(call -> open(call, secret));
    }

    @Override
    public String toString() {
        return withoutPin(uri);
    }

    private MemorySegment open(Call call, Passphrase secret) throws OpenSslException {
        MemorySegment method = Passphrase.uiMethod();
        MemorySegment store = OSSL_STORE_open_ex(
                call.string(uri), context.segment(), NULL, method, call.register(secret), NULL, NULL, NULL);
        if (store.address() == 0) {
            throw failure("open", call.drainErrors());
        }
        return call.own(store, pki_h::OSSL_STORE_close);
    }

    private void forEach(Passphrase secret, Consumer<MemorySegment> action) throws OpenSslException {
        Call.run(call -> {
            MemorySegment store = open(call, secret);
            while (OSSL_STORE_eof(store) == 0) {
                int uses = secret.uses();
                MemorySegment info = call.own(OSSL_STORE_load(store), StoreSession::free);
                List<OpenSslError> errors = call.drainErrors();
                if (info.address() != 0) {
                    action.accept(info);
                } else if (secret.uses() > uses && wasRefused(errors)) {
                    throw secret.wrong();
                } else if (OSSL_STORE_error(store) != 0 && !(errors.isEmpty() && OSSL_STORE_eof(store) != 0)) {
                    // A search that finds nothing sets the error flag too, but raises nothing.
                    throw failure("load from", errors);
                }
            }
        });
    }

    /** Whether a load that was just given the secret failed because of it. */
    private boolean wasRefused(List<OpenSslError> errors) {
        return errors.isEmpty()
                ? isStillLocked()
                : WRONG_SECRET.matcher(ErrorQueue.reasons(errors)).find();
    }

    /**
     * pkcs11-provider is silent both when the login fails and when it finds nothing. A token that took its PIN does not
     * ask again, and declining that question uses up none of its tries.
     */
    private boolean isStillLocked() {
        try (Passphrase none = new Passphrase(null, toString())) {
            StoreSession bare = new StoreSession(GIVEN_PIN.matcher(uri).replaceAll(""), context);
            Call.run(call -> call.own(OSSL_STORE_load(bare.open(call, none)), StoreSession::free));
            return false;
        } catch (OpenSslException e) {
            return e instanceof PassphraseException.Missing;
        }
    }

    private static void free(MemorySegment info) {
        if (info.address() != 0) {
            OSSL_STORE_INFO_free(info);
        }
    }

    private Optional<PkiObject> object(MemorySegment info) {
        int type = OSSL_STORE_INFO_get_type(info);
        if (type == OSSL_STORE_INFO_PKEY()) {
            return Optional.of(new Key(OSSL_STORE_INFO_get1_PKEY(info), Selection.PRIVATE_KEY, context));
        }
        if (type == OSSL_STORE_INFO_PUBKEY()) {
            return Optional.of(new Key(OSSL_STORE_INFO_get1_PUBKEY(info), Selection.PUBLIC_KEY, context));
        }
        if (type == OSSL_STORE_INFO_CERT()) {
            return Optional.of(new Certificate(OSSL_STORE_INFO_get1_CERT(info), context));
        }
        return type == OSSL_STORE_INFO_CRL()
                ? Optional.of(Crl.adopt(OSSL_STORE_INFO_get1_CRL(info)))
                : Optional.empty();
    }

    // OpenSSL quotes the URI in its errors.
    private OpenSslException failure(String verb, List<OpenSslError> errors) {
        return ErrorQueue.failure(
                verb + " " + this,
                errors.stream()
                        .map(e -> new OpenSslError(
                                e.code(),
                                e.library(),
                                e.reason(),
                                withoutPin(e.data()),
                                e.file(),
                                e.line(),
                                e.function()))
                        .toList());
    }

    static String withoutPin(String text) {
        return PIN.matcher(text).replaceAll("$1***");
    }
}
