package org.libcrypto4j.pki;

import java.io.IOException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.ui.UiMethod;

/**
 * The certificates, requests, CRLs and keys of one file, whatever its format: PEM as people really save it, DER,
 * PKCS#7, PKCS#12 or PVK.
 *
 * {@snippet :
 * try (Bundle bundle = Bundle.read(Path.of("server.p12"), UiMethod.console())) {
 *     Key key = bundle.privateKey();
 *     List<Certificate> chain = bundle.chain();
 * }
 * }
 *
 * <p>A bundle is immutable and thread-safe. It owns its objects, and closing it closes them all.
 */
public final class Bundle implements AutoCloseable {
    private final String source;
    private final List<PkiObject> objects;
    private final List<PemBlock> otherBlocks;
    private volatile boolean closed;

    Bundle(String source, List<PkiObject> objects, List<PemBlock> otherBlocks) {
        this.source = source;
        this.objects = List.copyOf(objects);
        this.otherBlocks = List.copyOf(otherBlocks);
    }

    /**
     * Reads a file.
     *
     * @param file the input
     * @return a bundle of at least one object, which the caller closes
     * @throws PkiFormatException if the input is damaged, over 256 MiB or of another kind
     * @throws PassphraseException if it needs a passphrase
     * @throws IOException if reading fails
     */
    public static Bundle read(Path file) throws IOException {
        return reader().read(file);
    }

    /**
     * Reads a file, which may be encrypted.
     *
     * @param file the input
     * @param passphrase asked only if something is encrypted; it stays yours to close
     * @return a bundle of at least one object, which the caller closes
     * @throws PkiFormatException if the input is damaged, over 256 MiB or of another kind
     * @throws PassphraseException if it stays locked
     * @throws IOException if reading fails
     */
    public static Bundle read(Path file, UiMethod passphrase) throws IOException {
        return reader().passphrase(passphrase).read(file);
    }

    /**
     * Reads the content of a file.
     *
     * @param bytes the input
     * @return a bundle of at least one object, which the caller closes
     * @throws PkiFormatException if the input is damaged, over 256 MiB or of another kind
     * @throws PassphraseException if it needs a passphrase
     * @throws IOException if reading fails
     */
    public static Bundle read(byte[] bytes) throws IOException {
        return reader().read(bytes);
    }

    /**
     * Reads the content of a file, which may be encrypted.
     *
     * @param bytes the input
     * @param passphrase asked only if something is encrypted; it stays yours to close
     * @return a bundle of at least one object, which the caller closes
     * @throws PkiFormatException if the input is damaged, over 256 MiB or of another kind
     * @throws PassphraseException if it stays locked
     * @throws IOException if reading fails
     */
    public static Bundle read(byte[] bytes, UiMethod passphrase) throws IOException {
        return reader().passphrase(passphrase).read(bytes);
    }

    /**
     * Reads any BIO or chain to its end.
     *
     * @param source the input
     * @return a bundle of at least one object, which the caller closes
     * @throws PkiFormatException if the input is damaged, over 256 MiB or of another kind
     * @throws PassphraseException if it needs a passphrase
     * @throws IOException if reading fails
     */
    public static Bundle read(Bio source) throws IOException {
        return reader().read(source);
    }

    /**
     * Reads any BIO or chain to its end, which may be encrypted.
     *
     * @param source the input
     * @param passphrase asked only if something is encrypted; it stays yours to close
     * @return a bundle of at least one object, which the caller closes
     * @throws PkiFormatException if the input is damaged, over 256 MiB or of another kind
     * @throws PassphraseException if it stays locked
     * @throws IOException if reading fails
     */
    public static Bundle read(Bio source, UiMethod passphrase) throws IOException {
        return reader().passphrase(passphrase).read(source);
    }

    /** {@return a reader, for a library context, a limit, strict mode, or PEM blocks as they are} */
    public static BundleReader reader() {
        return new BundleReader();
    }

    /**
     * Converts the private keys and certificates in one of the JDK's key stores, a JKS file included.
     *
     * @param store a loaded key store
     * @param password the password of its keys
     * @return the bundle, which the caller closes
     * @throws GeneralSecurityException if the JDK cannot give out an entry
     * @throws OpenSslException if OpenSSL cannot parse one
     */
    public static Bundle of(KeyStore store, char[] password) throws GeneralSecurityException, OpenSslException {
        return KeyStores.toBundle(store, password);
    }

    /** {@return everything, in the order of the input} */
    public List<PkiObject> objects() {
        requireOpen();
        return objects;
    }

    /** {@return the certificates, in the order of the input} */
    public List<Certificate> certificates() {
        return all(Certificate.class);
    }

    /** {@return the certificate requests, in the order of the input} */
    public List<CertificateRequest> requests() {
        return all(CertificateRequest.class);
    }

    /** {@return the CRLs, in the order of the input} */
    public List<Crl> crls() {
        return all(Crl.class);
    }

    /** {@return the private and public keys, in the order of the input} */
    public List<Key> keys() {
        return all(Key.class);
    }

    /** {@return the PEM blocks that hold something else, such as {@code DH PARAMETERS}, and such members of containers} */
    public List<PemBlock> otherBlocks() {
        requireOpen();
        return otherBlocks;
    }

    /**
     * Gives the one private key.
     *
     * @return the key, which this bundle still owns
     * @throws PkiFormatException if there is none, or more than one
     */
    public Key privateKey() throws PkiFormatException {
        return onlyKey(Selection.PRIVATE_KEY);
    }

    /**
     * Gives the one public key that stands alone, outside a certificate or a private key.
     *
     * @return the key, which this bundle still owns
     * @throws PkiFormatException if there is none, or more than one
     */
    public Key publicKey() throws PkiFormatException {
        return onlyKey(Selection.PUBLIC_KEY);
    }

    /**
     * Gives the leaf certificate, wherever it stands: one for a private key of this bundle or, without such a key, one
     * that issued none of the others, and an end entity if there is one. Of several, the first that is valid now wins.
     *
     * @return the certificate, which this bundle still owns
     * @throws PkiFormatException if there is no certificate, or none for the private key
     */
    public Certificate certificate() throws PkiFormatException {
        List<Certificate> certificates = certificates();
        if (certificates.isEmpty()) {
            throw new PkiFormatException(source, "it holds no certificate");
        }
        List<Key> keys = keys(Selection.PRIVATE_KEY);
        if (keys.isEmpty()) {
            return Chains.leaf(certificates);
        }
        return Chains.forKeys(keys, certificates)
                .orElseThrow(() -> new PkiFormatException(source, "none of its certificates is for its private key"));
    }

    /**
     * Gives {@link #certificate()} and then its issuers, as far as this bundle has them, up to the first that is
     * self-signed. They are matched by {@code X509_check_issued}, and no signature is verified. An issuer that is valid
     * now is preferred, and then a root to a cross-certificate.
     *
     * @return the chain, leaf first, which this bundle still owns
     * @throws PkiFormatException if there is no certificate, or none for the private key
     */
    public List<Certificate> chain() throws PkiFormatException {
        return Chains.from(certificate(), certificates());
    }

    /**
     * As {@link #chain()}, for one key of several, or a key from elsewhere. It is matched by
     * {@code EVP_PKEY_eq}.
     *
     * @param key the key that the first certificate is for
     * @return that certificate, then its issuers as far as this bundle has them
     * @throws PkiFormatException if no certificate is for the key
     */
    public List<Certificate> chain(Key key) throws PkiFormatException {
        Certificate leaf = Chains.forKeys(List.of(key), certificates())
                .orElseThrow(() -> new PkiFormatException(source, "none of its certificates is for " + key));
        return Chains.from(leaf, certificates());
    }

    /**
     * Converts this bundle to an in-memory PKCS#12 key store. Each private key and its chain go under the alias
     * {@code key-1}, {@code key-2} and so on; the certificates in no such chain are trusted entries, from
     * {@code certificate-1}. A key store cannot express distrust, so a {@linkplain Certificate#isRejected() rejected}
     * certificate gets no entry.
     *
     * @param password protects the keys
     * @return a key store that outlives this bundle
     * @throws GeneralSecurityException if the JDK has no type for a key, or a key has no certificate
     * @throws IOException if a key's provider does not give it out
     */
    public KeyStore toKeyStore(char[] password) throws GeneralSecurityException, IOException {
        return KeyStores.from(keys(Selection.PRIVATE_KEY), certificates(), password);
    }

    /** Closes every object. Closing again does nothing. */
    @Override
    public void close() {
        closed = true;
        objects.forEach(PkiObject::close);
    }

    @Override
    public String toString() {
        return "Bundle" + objects;
    }

    /** The same objects in the order of {@code PKCS12_parse}: keys, their certificates, and then the rest. */
    Bundle withKeysFirst() {
        List<Key> keys = keys();
        Comparator<PkiObject> order = Comparator.<PkiObject, Boolean>comparing(object -> !(object instanceof Key))
                .thenComparing(object ->
                        !(object instanceof Certificate own && keys.stream().anyMatch(own::matches)));
        return new Bundle(source, objects.stream().sorted(order).toList(), otherBlocks);
    }

    private <T> List<T> all(Class<T> type) {
        return objects().stream().filter(type::isInstance).map(type::cast).toList();
    }

    private List<Key> keys(Selection kind) {
        List<Key> keys = new ArrayList<>(1);
        for (PkiObject object : objects()) {
            if (object instanceof Key key && key.selection() == kind) {
                keys.add(key);
            }
        }
        return keys;
    }

    private Key onlyKey(Selection kind) throws PkiFormatException {
        List<Key> keys = keys(kind);
        if (keys.size() != 1) {
            String found =
                    keys.isEmpty() ? "no " + kind.description() : keys.size() + " " + kind.description() + "s, not one";
            throw new PkiFormatException(source, "it holds " + found);
        }
        return keys.getFirst();
    }

    private void requireOpen() {
        if (closed) {
            throw new IllegalStateException("This Bundle is closed");
        }
    }
}
