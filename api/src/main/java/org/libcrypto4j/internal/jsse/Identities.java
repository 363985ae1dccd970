package org.libcrypto4j.internal.jsse;

import static java.lang.foreign.MemorySegment.NULL;
import static org.libcrypto4j.bindings.crypto_h.OPENSSL_sk_new_null;
import static org.libcrypto4j.bindings.crypto_h.OPENSSL_sk_push;
import static org.libcrypto4j.bindings.ssl_h.SSL_get0_peer_CA_list;
import static org.libcrypto4j.bindings.ssl_h.SSL_set_client_CA_list;
import static org.libcrypto4j.bindings.ssl_h.SSL_use_cert_and_key;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.security.AlgorithmConstraints;
import java.security.CryptoPrimitive;
import java.security.GeneralSecurityException;
import java.security.Principal;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.SequencedSet;
import javax.net.ssl.SSLHandshakeException;
import javax.security.auth.x500.X500Principal;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.x509_h;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.asn1.Asn1;
import org.libcrypto4j.internal.asn1.Stacks;
import org.libcrypto4j.internal.jca.NativeKeys;
import org.libcrypto4j.pki.Certificate;

/** Asks the managers what one side shows and whose certificates it asks for, and tells libssl. */
record Identities(Managers managers, Engine engine, Escort escort, MemorySegment ssl, LibraryContext library) {
    /** The JDK refuses a handshake message of more than 32 KiB. */
    private static final int LONGEST_NAME_LIST = 24_000;

    /** One for each key type, so that OpenSSL can choose by suite and scheme. False if there is none. */
    boolean offerAsServer(Call call, List<String> keyTypes, @Nullable AlgorithmConstraints constraints)
            throws IOException {
        SequencedSet<Managers.Credential> found = new LinkedHashSet<>();
        escort.ask(() -> {
            keyTypes.forEach(type ->
                    permitted(managers.ofServer(engine, type), constraints).ifPresent(found::add));
            return true;
        });
        IOException refusal = null;
        boolean any = false;
        // Of two with one type, the last that is set counts.
        for (Managers.Credential credential : found.reversed()) {
            try {
                install(call, credential);
                any = true;
            } catch (IOException e) {
                refusal = e;
            }
        }
        if (!any && refusal != null) {
            throw refusal;
        }
        return any;
    }

    void offerAsClient(Call call, List<String> keyTypes, @Nullable AlgorithmConstraints constraints)
            throws IOException {
        Principal[] issuers = Stacks.members(SSL_get0_peer_CA_list(ssl)).stream()
                .map(name -> new X500Principal(Asn1.encode(name, x509_h::i2d_X509_NAME)))
                .toArray(X500Principal[]::new);
        Optional<Managers.Credential> found = escort.ask(() -> permitted(
                managers.ofClient(engine, keyTypes.toArray(String[]::new), issuers.length == 0 ? null : issuers),
                constraints));
        if (found.isPresent()) {
            install(call, found.get());
        }
    }

    /** All of them or none: a client does not offer a certificate whose authority is missing from the list. */
    void nameAuthorities(Call call) throws OpenSslException {
        List<byte[]> names = escort.ask(managers::acceptedIssuers).stream()
                .map(X509Certificate::getSubjectX500Principal)
                .distinct()
                .map(X500Principal::getEncoded)
                .toList();
        if (names.stream().mapToInt(name -> Short.BYTES + name.length).sum() > LONGEST_NAME_LIST) {
            return;
        }
        MemorySegment list = call.check(OPENSSL_sk_new_null(), "name the authorities");
        SSL_set_client_CA_list(ssl, list);
        for (byte[] encoded : names) {
            MemorySegment name = Asn1.parse(
                    call, encoded, NULL, x509_h::d2i_X509_NAME, x509_h::X509_NAME_free, "name of an authority");
            if (OPENSSL_sk_push(list, name) <= 0) {
                x509_h.X509_NAME_free(name);
                throw call.failure("name the authorities");
            }
        }
    }

    private static Optional<Managers.Credential> permitted(
            Optional<Managers.Credential> found, @Nullable AlgorithmConstraints constraints) {
        return found.filter(credential -> constraints == null
                || constraints.permits(
                        EnumSet.of(CryptoPrimitive.SIGNATURE),
                        credential.chain().getFirst().getPublicKey()));
    }

    private void install(Call call, Managers.Credential credential) throws IOException {
        try {
            List<Certificate> chain = new ArrayList<>();
            for (X509Certificate certificate : credential.chain()) {
                chain.add(managers.certificates.of(certificate, library));
            }
            MemorySegment key = NativeKeys.use(call, credential.key(), library);
            MemorySegment rest = Stacks.of(call, chain.subList(1, chain.size()));
            call.check(
                    SSL_use_cert_and_key(ssl, call.use(chain.getFirst()), key, rest, 1),
                    "use the key manager's key and its certificate");
        } catch (GeneralSecurityException e) {
            throw new SSLHandshakeException("Cannot use the key manager's key: " + e.getMessage(), e);
        }
    }
}
