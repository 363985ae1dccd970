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

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSslError;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.pki_h;
import org.libcrypto4j.internal.CStrings;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.ErrorQueue;
import org.libcrypto4j.ui.UiMethod;

/**
 * Loads what a URI names, by {@code OSSL_STORE}: a file, or keys and certificates that a provider holds, such as
 * {@code pkcs11:token=web;object=server}. A key that stays in its provider works wherever a {@link Key} is taken, but
 * cannot be encoded.
 *
 * {@snippet :
 * try (Bundle bundle = Store.of(uri).context(withPkcs11).passphrase(UiMethod.console()).load()) {
 *     Key key = bundle.privateKey();
 * }
 * }
 *
 * <p>A store holds only settings and needs no closing. Once set up, it may be shared between threads.
 */
public final class Store {
    private static final Pattern PIN = Pattern.compile("(?i)(pin-value=)[^&;\\s]*");

    private final String uri;
    private @Nullable UiMethod passphrase;
    private LibraryContext context = LibraryContext.system();

    private Store(String uri) {
        this.uri = CStrings.withoutNul(uri);
    }

    /**
     * Names a store, without opening it.
     *
     * @param uri a URI whose scheme a provider knows, or the path of a file or a directory
     * @return the store
     */
    public static Store of(String uri) {
        return new Store(uri);
    }

    /**
     * Sets where the passphrase comes from. It is asked at most once a load, and only if something is encrypted.
     * Without one, encrypted input throws {@link PassphraseException.Missing}; nothing prompts on the terminal.
     *
     * @param method the source, which stays yours to close
     * @return this store
     */
    public Store passphrase(UiMethod method) {
        passphrase = Objects.requireNonNull(method);
        return this;
    }

    /**
     * Sets where algorithms are fetched. The default is {@link LibraryContext#system()}.
     *
     * @param context the providers and the property query
     * @return this store
     */
    public Store context(LibraryContext context) {
        this.context = Objects.requireNonNull(context);
        return this;
    }

    /**
     * Loads the keys, certificates and CRLs, by {@code OSSL_STORE_open_ex} and {@code OSSL_STORE_load}.
     *
     * @return a bundle of at least one object, which the caller closes
     * @throws PassphraseException if the store stays locked
     * @throws IOException if the store cannot be opened, holds nothing, or has an object that fails to load
     */
    public Bundle load() throws IOException {
        List<PkiObject> objects = new ArrayList<>();
        try {
            forEach(info -> object(info).ifPresent(objects::add));
            if (objects.isEmpty()) {
                throw new PkiFormatException(toString(), "it holds no certificate, CRL or key");
            }
            return new Bundle(toString(), objects, List.of());
        } catch (Throwable t) {
            objects.forEach(PkiObject::close);
            throw t;
        }
    }

    /**
     * Lists the entries of a store that is a directory, by {@code OSSL_STORE_INFO_get0_NAME}.
     *
     * @return their URIs, in the store's order
     * @throws IOException if the store cannot be opened or read
     */
    public List<String> list() throws IOException {
        List<String> names = new ArrayList<>();
        forEach(info -> CStrings.readOptional(OSSL_STORE_INFO_get0_NAME(info)).ifPresent(names::add));
        return List.copyOf(names);
    }

    /** {@return the URI, without any PIN in it} */
    @Override
    public String toString() {
        return withoutPin(uri);
    }

    private void forEach(Consumer<MemorySegment> action) throws OpenSslException {
        try (Passphrase secret = new Passphrase(passphrase, toString())) {
            Call.run(call -> {
                MemorySegment method = Passphrase.uiMethod();
                MemorySegment store = OSSL_STORE_open_ex(
                        call.string(uri), context.segment(), NULL, method, call.register(secret), NULL, NULL, NULL);
                if (store.address() == 0) {
                    throw failure("open", call.drainErrors());
                }
                call.own(store, pki_h::OSSL_STORE_close);
                while (OSSL_STORE_eof(store) == 0) {
                    int uses = secret.uses();
                    MemorySegment info = call.own(OSSL_STORE_load(store), Store::free);
                    List<OpenSslError> errors = call.drainErrors();
                    if (info.address() != 0) {
                        action.accept(info);
                    } else if (secret.uses() > uses && !Errors.lacksAlgorithm(errors)) {
                        throw secret.wrong();
                    } else if (OSSL_STORE_error(store) != 0 && !(errors.isEmpty() && OSSL_STORE_eof(store) != 0)) {
                        // Text after a file's last block sets the error flag too, but raises nothing.
                        throw failure("load from", errors);
                    }
                }
            });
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

    private static String withoutPin(String text) {
        return PIN.matcher(text).replaceAll("$1***");
    }
}
