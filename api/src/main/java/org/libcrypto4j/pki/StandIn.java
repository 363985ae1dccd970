package org.libcrypto4j.pki;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.List;
import java.util.Optional;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.internal.asn1.Der;
import org.libcrypto4j.internal.pem.Bytes;
import org.libcrypto4j.internal.pem.Labels;

/** The PEM block that pkcs11-provider takes in the place of a key. It holds the URI of a key in a token. */
final class StandIn {
    private static final String LABEL = "PKCS#11 PROVIDER URI";
    private static final String DESCRIPTION = "PKCS#11 Provider URI";
    private static final String SCHEME = "pkcs11:";

    private StandIn() {}

    static boolean isOne(PemBlock block) {
        return Labels.squeeze(block.label()).equals(Labels.squeeze(LABEL));
    }

    static boolean mayBeIn(byte[] input) {
        return Bytes.containsAny(input, LABEL, DESCRIPTION);
    }

    /** The URI in the object that OpenSSL's decoders would read, if that is a stand-in. */
    static Optional<String> firstIn(byte[] input) throws OpenSslException {
        if (!mayBeIn(input)) {
            return Optional.empty();
        }
        if (!Bytes.containsAny(input, "-----BEGIN")) {
            return input[0] == Der.SEQUENCE ? Optional.of(uriOf(input)) : Optional.empty();
        }
        List<PemBlock> blocks = StrictPem.scan(input, Input.UNNAMED, 1);
        try {
            return !blocks.isEmpty() && isOne(blocks.getFirst())
                    ? Optional.of(uriOf(blocks.getFirst().sharedContent()))
                    : Optional.empty();
        } finally {
            blocks.forEach(PemBlock::wipe);
        }
    }

    /**
     * Logs in, if the input is a stand-in. OpenSSL's decoders would offer the token its PIN once for each key type, and
     * a few wrong ones lock it; after a login they offer none.
     */
    static void logIn(byte[] input, LibraryContext context, Passphrase pin) throws OpenSslException {
        try {
            Optional<String> uri = firstIn(input);
            if (uri.isPresent()) {
                new StoreSession(uri.get(), context).load(pin).close();
            }
        } catch (OpenSslException e) {
            // Any other failure is the decoders' to meet, if they need the token at all.
            if (pin.uses() > 0) {
                throw e;
            }
        }
    }

    static String uriOf(byte[] der) throws OpenSslException {
        try {
            String uri = new String(Der.of(der).child(1).content(), UTF_8);
            // With another scheme, a file could make us open any other.
            if (!uri.startsWith(SCHEME) || uri.indexOf(0) >= 0) {
                throw new Der.MalformedException("it holds no " + SCHEME + " URI");
            }
            return uri;
        } catch (Der.MalformedException e) {
            throw e.checked();
        }
    }

    /** The one private key that the URI names. */
    static Key load(String uri, LibraryContext context, Passphrase pin) throws OpenSslException {
        try (Bundle held = new StoreSession(uri, context).load(pin)) {
            return held.privateKey().share();
        }
    }
}
