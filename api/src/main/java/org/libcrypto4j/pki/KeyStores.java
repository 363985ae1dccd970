package org.libcrypto4j.pki;

import java.io.IOException;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.KeyStoreException;
import java.security.PrivateKey;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.libcrypto4j.OpenSslException;

/** Bundles from and to the JDK's key stores. */
final class KeyStores {
    private KeyStores() {}

    static KeyStore from(List<Key> keys, List<Certificate> certificates, char[] password)
            throws GeneralSecurityException, IOException {
        KeyStore store = KeyStore.getInstance("PKCS12");
        store.load(null, null);
        Set<Certificate> trusted = new LinkedHashSet<>(certificates);
        List<Certificate> rejected =
                certificates.stream().filter(Certificate::isRejected).toList();
        rejected.forEach(trusted::remove);
        int number = 0;
        for (Key key : keys) {
            Certificate leaf = Chains.forKeys(List.of(key), certificates)
                    .orElseThrow(() -> new KeyStoreException("A key store needs a certificate for " + key));
            // The JDK's trust managers take the certificate of a key entry as trusted.
            if (rejected.contains(leaf)) {
                throw new KeyStoreException("The certificate for " + key + " is marked as rejected");
            }
            List<X509Certificate> chain = new ArrayList<>();
            for (Certificate member : Chains.from(leaf, certificates)) {
                chain.add(member.toJdk());
                trusted.remove(member);
            }
            store.setKeyEntry(
                    "key-" + ++number, key.toJdkPrivateKey(), password, chain.toArray(new X509Certificate[0]));
        }
        number = 0;
        for (Certificate certificate : trusted) {
            store.setCertificateEntry("certificate-" + ++number, certificate.toJdk());
        }
        return store;
    }

    static Bundle toBundle(KeyStore store, char[] password) throws GeneralSecurityException, OpenSslException {
        List<PkiObject> objects = new ArrayList<>();
        Set<java.security.cert.Certificate> certificates = new LinkedHashSet<>();
        try {
            for (String alias : Collections.list(store.aliases())) {
                if (store.isCertificateEntry(alias)) {
                    certificates.add(store.getCertificate(alias));
                } else if (store.entryInstanceOf(alias, KeyStore.PrivateKeyEntry.class)) {
                    objects.add(Key.of((PrivateKey) store.getKey(alias, password)));
                    Collections.addAll(certificates, store.getCertificateChain(alias));
                }
            }
            for (java.security.cert.Certificate certificate : certificates) {
                objects.add(Certificate.fromDer(certificate.getEncoded()));
            }
            return new Bundle("the key store", objects, List.of());
        } catch (Throwable t) {
            objects.forEach(PkiObject::close);
            throw t;
        }
    }
}
