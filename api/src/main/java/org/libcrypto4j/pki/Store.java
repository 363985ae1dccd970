package org.libcrypto4j.pki;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.internal.CStrings;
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
    private static final Pattern FILE_SCHEME = Pattern.compile("(?i)^file:(//(localhost)?)?(?=/)");

    private final String uri;
    private @Nullable UiMethod passphrase;
    private LibraryContext context = LibraryContext.system();
    private long iterationLimit = IterationBudget.DEFAULT_LIMIT;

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
     * Sets where the passphrase comes from. It is asked only if something is locked, and once a load, except for
     * each part of a PKCS#12 file that has a password of its own.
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
     * Sets how much key derivation a file may ask for in all: the sum of its iteration counts, where scrypt counts as
     * N × r × p. More is refused before it starts, with a {@link PkiFormatException}. The default is 10,000,000.
     * A part of a PKCS#12 file counts once for each password that is tried on it.
     *
     * @param iterations a positive number
     * @return this store
     */
    public Store iterationLimit(long iterations) {
        iterationLimit = IterationBudget.checkLimit(iterations);
        return this;
    }

    /**
     * Loads the keys, certificates and CRLs, by {@code OSSL_STORE_open_ex} and {@code OSSL_STORE_load}. A file
     * is read as {@link Bundle#read(Path)} does, since OpenSSL's own loader passes over what it cannot use.
     *
     * @return a bundle of at least one object, which the caller closes
     * @throws PassphraseException if the store stays locked
     * @throws IOException if the store cannot be opened, holds nothing, or has an object that fails to load
     */
    public Bundle load() throws IOException {
        StoreSession session = new StoreSession(uri, context);
        try (Passphrase secret = new Passphrase(passphrase, toString())) {
            Optional<Path> file = file();
            if (file.isEmpty()) {
                return session.load(secret);
            }
            // Opening a pipe twice would lose its content.
            if (Files.isRegularFile(file.get())) {
                session.requireServed(secret);
            }
            return Input.parse(file.get(), Input.DEFAULT_LIMIT, bytes -> read(bytes, secret));
        }
    }

    /**
     * Lists the entries of a store that is a directory, by {@code OSSL_STORE_INFO_get0_NAME}.
     *
     * @return their URIs, in the store's order
     * @throws IOException if the store cannot be opened or read
     */
    public List<String> list() throws IOException {
        try (Passphrase secret = new Passphrase(passphrase, toString())) {
            return file().isPresent() ? List.of() : new StoreSession(uri, context).list(secret);
        }
    }

    /** {@return the URI, without any PIN in it} */
    @Override
    public String toString() {
        return StoreSession.withoutPin(uri);
    }

    private Bundle read(byte[] bytes, Passphrase secret) throws IOException {
        IterationBudget budget = new IterationBudget(toString(), iterationLimit);
        Bundle bundle = new Loader(toString(), context, false, secret, budget).load(bytes);
        return Form.ofFirst(bytes).equals(Optional.of(Form.PKCS12)) ? bundle.withKeysFirst() : bundle;
    }

    /** The file, if it is one, that OpenSSL's {@code file} scheme would open. That decodes no escapes. */
    private Optional<Path> file() {
        return Stream.of(uri, FILE_SCHEME.matcher(uri).replaceFirst(""))
                .flatMap(Store::existing)
                .findFirst()
                .filter(path -> !Files.isDirectory(path));
    }

    private static Stream<Path> existing(String name) {
        return Stream.of(pathOf(name)).filter(Files::exists);
    }

    /** OpenSSL would get the name as UTF-8, even where the locale cannot spell it. A URI gives the JDK those bytes. */
    private static Path pathOf(String name) {
        try {
            return Path.of(name);
        } catch (InvalidPathException _) {
            String directory =
                    name.startsWith("/") ? "file:///" : Path.of("").toUri().toString();
            String escaped = HexFormat.of().withPrefix("%").formatHex(name.getBytes(UTF_8));
            return Path.of(URI.create(directory + escaped.replace("%2f", "/")));
        }
    }
}
