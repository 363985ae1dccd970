package org.libcrypto4j.internal.jca;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.KeyStoreException;
import java.security.KeyStoreSpi;
import java.security.PrivateKey;
import java.security.UnrecoverableKeyException;
import java.security.cert.Certificate;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Date;
import java.util.Enumeration;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.pki.Bundle;
import org.libcrypto4j.pki.BundleReader;
import org.libcrypto4j.pki.Key;
import org.libcrypto4j.pki.PassphraseException;
import org.libcrypto4j.ui.UiMethod;

/** A read-only {@code KeyStore} over any file that {@link Bundle} opens, with the aliases of {@code Bundle.toKeyStore}. */
final class BundleStore extends KeyStoreSpi {
    private final LibraryContext library;
    private volatile Map<String, Entry> entries = Map.of();
    private volatile long loaded;

    /** A trusted certificate has no key, and a chain of one. */
    private record Entry(@Nullable OwnPrivateKey key, List<X509Certificate> chain) {}

    BundleStore(LibraryContext library) {
        this.library = library;
    }

    @Override
    public void engineLoad(@Nullable InputStream in, char @Nullable [] password)
            throws IOException, CertificateException {
        entries = Map.of();
        loaded = System.currentTimeMillis();
        if (in == null) {
            return;
        }
        BundleReader reader = Bundle.reader().context(library);
        try (UiMethod passphrase = password == null ? null : UiMethod.fixed(password);
                Bundle bundle = (passphrase == null ? reader : reader.passphrase(passphrase)).read(in)) {
            entries = entriesOf(bundle);
        } catch (PassphraseException e) {
            // The JDK's sign of a wrong password.
            throw new IOException(e.getMessage(), Failures.as(UnrecoverableKeyException::new, e));
        } catch (CertificateException e) {
            throw e;
        } catch (GeneralSecurityException e) {
            throw new IOException(e.getMessage(), e);
        }
    }

    private Map<String, Entry> entriesOf(Bundle bundle) throws IOException, GeneralSecurityException {
        Map<String, Entry> found = new LinkedHashMap<>();
        var trusted = new LinkedHashSet<>(bundle.certificates());
        // A key store cannot express distrust.
        var rejected = bundle.certificates().stream()
                .filter(member -> member.isRejected())
                .toList();
        rejected.forEach(trusted::remove);
        List<Key> keys = bundle.keys().stream().filter(Key::isPrivate).toList();
        for (Key key : keys) {
            var members = bundle.chain(key);
            // The JDK's trust managers take the certificate of a key entry as trusted.
            if (rejected.contains(members.getFirst())) {
                throw new KeyStoreException("The certificate for " + key + " is marked as rejected");
            }
            List<X509Certificate> chain = new ArrayList<>();
            for (var member : members) {
                chain.add(member.toJdk());
                trusted.remove(member);
            }
            found.put("key-" + (found.size() + 1), new Entry(OwnPrivateKey.view(key, library), chain));
        }
        for (var certificate : trusted) {
            found.put("certificate-" + (found.size() - keys.size() + 1), new Entry(null, List.of(certificate.toJdk())));
        }
        return found;
    }

    private Optional<Entry> entry(String alias) {
        return Optional.ofNullable(entries.get(alias.toLowerCase(Locale.ROOT)));
    }

    /** The file's passphrase was given to {@code load}, so this needs none. Each caller may destroy its own key. */
    @Override
    public java.security.@Nullable Key engineGetKey(String alias, char @Nullable [] password) {
        return entry(alias).map(Entry::key).map(OwnPrivateKey::share).orElse(null);
    }

    @Override
    public KeyStore.@Nullable Entry engineGetEntry(String alias, KeyStore.@Nullable ProtectionParameter protection) {
        if (engineGetKey(alias, null) instanceof PrivateKey key) {
            return new KeyStore.PrivateKeyEntry(key, engineGetCertificateChain(alias));
        }
        return entry(alias)
                .map(entry -> new KeyStore.TrustedCertificateEntry(entry.chain.getFirst()))
                .orElse(null);
    }

    @Override
    public Certificate @Nullable [] engineGetCertificateChain(String alias) {
        return entry(alias)
                .filter(entry -> entry.key != null)
                .map(entry -> entry.chain.toArray(new X509Certificate[0]))
                .orElse(null);
    }

    @Override
    public @Nullable Certificate engineGetCertificate(String alias) {
        return entry(alias).map(entry -> entry.chain.getFirst()).orElse(null);
    }

    @Override
    public @Nullable String engineGetCertificateAlias(Certificate certificate) {
        return entries.entrySet().stream()
                .filter(entry -> entry.getValue().chain.getFirst().equals(certificate))
                .map(Map.Entry::getKey)
                .findFirst()
                .orElse(null);
    }

    @Override
    @SuppressWarnings("JavaUtilDate") // The JDK's interface.
    public @Nullable Date engineGetCreationDate(String alias) {
        return engineContainsAlias(alias) ? new Date(loaded) : null;
    }

    @Override
    public Enumeration<String> engineAliases() {
        return Collections.enumeration(entries.keySet());
    }

    @Override
    public boolean engineContainsAlias(String alias) {
        return entry(alias).isPresent();
    }

    @Override
    public int engineSize() {
        return entries.size();
    }

    @Override
    public boolean engineIsKeyEntry(String alias) {
        return entry(alias).filter(entry -> entry.key != null).isPresent();
    }

    @Override
    public boolean engineIsCertificateEntry(String alias) {
        return entry(alias).filter(entry -> entry.key == null).isPresent();
    }

    @Override
    public void engineSetKeyEntry(String alias, java.security.Key key, char[] password, Certificate[] chain)
            throws KeyStoreException {
        throw readOnly();
    }

    @Override
    public void engineSetKeyEntry(String alias, byte[] key, Certificate[] chain) throws KeyStoreException {
        throw readOnly();
    }

    @Override
    public void engineSetCertificateEntry(String alias, Certificate certificate) throws KeyStoreException {
        throw readOnly();
    }

    @Override
    public void engineDeleteEntry(String alias) throws KeyStoreException {
        throw readOnly();
    }

    @Override
    public void engineStore(OutputStream out, char[] password) {
        throw new UnsupportedOperationException(readOnly().getMessage());
    }

    private static KeyStoreException readOnly() {
        return new KeyStoreException("This key store is read-only");
    }
}
