package org.libcrypto4j.pki;

import static java.lang.foreign.MemorySegment.NULL;
import static org.libcrypto4j.bindings.pki_h.NID_pkcs7_data;
import static org.libcrypto4j.bindings.pki_h.PKCS12_init_ex;
import static org.libcrypto4j.bindings.pki_h.PKCS12_verify_mac;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSslError;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.pki_h;
import org.libcrypto4j.internal.CStrings;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.ErrorQueue;
import org.libcrypto4j.internal.asn1.Asn1;
import org.libcrypto4j.internal.asn1.Der;

/**
 * Opens a PKCS#12 file bag by bag. {@code PKCS12_parse} would keep only the first key, drop CRLs, and decrypt in the
 * context that the keys end up in.
 */
final class Pkcs12 {
    private static final String DATA = "1.2.840.113549.1.7.1";
    private static final String ENCRYPTED_DATA = "1.2.840.113549.1.7.6";
    private static final String KEY_BAG = "1.2.840.113549.1.12.10.1.1";
    private static final String SHROUDED_KEY_BAG = "1.2.840.113549.1.12.10.1.2";
    private static final String CERTIFICATE_BAG = "1.2.840.113549.1.12.10.1.3";
    private static final String CRL_BAG = "1.2.840.113549.1.12.10.1.4";
    private static final String NESTED_BAG = "1.2.840.113549.1.12.10.1.6";

    /** Takes the DER of a key, a certificate or a CRL, which is wiped afterwards. */
    @FunctionalInterface
    interface Sink {
        void accept(byte[] der) throws IOException;
    }

    @FunctionalInterface
    private interface Lock<T> {
        Optional<T> open(byte @Nullable [] password) throws IOException;
    }

    /** The ways in which programs turn what a person typed, or did not type, into the password. */
    private enum Spelling {
        ABSENT,
        EMPTY,
        UTF8,
        /** OpenSSL before 1.1.0 took each byte of UTF-8 for a character. */
        BYTEWISE
    }

    private final Decryption decryption;
    private final Passphrase passphrase;
    private final Sink sink;
    private final List<Spelling> spellings = new ArrayList<>(List.of(Spelling.values()));

    Pkcs12(Decryption decryption, Passphrase passphrase, Sink sink) {
        this.decryption = decryption;
        this.passphrase = passphrase;
        this.sink = sink;
    }

    void read(Der file) throws IOException {
        if (file.head(3).size() == 3) {
            byte[] encoded = file.encoded();
            try {
                unlock(password -> decryption.withLegacyIfNeeded(
                        context -> verifyMac(encoded, password, context), Errors::lacksAlgorithm));
            } finally {
                Arrays.fill(encoded, (byte) 0);
            }
        }
        use(contentOf(file.child(1)), safes -> {
            for (Der safe : Der.of(safes).children()) {
                use(contentOf(safe), bags -> readBags(Der.of(bags), 0));
            }
        });
    }

    private byte[] contentOf(Der info) throws IOException {
        String type = info.child(0).oid();
        Der content = info.child(1).child(0);
        return switch (type) {
            case DATA -> content.content();
            case ENCRYPTED_DATA ->
                decrypt(content.child(1).child(1), content.child(1).child(2));
            default ->
                throw new OpenSslException(
                        "It is protected by a public key, which OpenSSL does not support", List.of());
        };
    }

    private void readBags(Der bags, int depth) throws IOException {
        if (depth > Der.MAX_DEPTH) {
            throw Der.tooDeep();
        }
        for (Der bag : bags.children()) {
            Der value = bag.child(1).child(0);
            switch (bag.child(0).oid()) {
                case KEY_BAG -> use(value.encoded(), sink);
                case SHROUDED_KEY_BAG -> use(decrypt(value.child(0), value.child(1)), sink);
                case CERTIFICATE_BAG, CRL_BAG -> use(value.child(1).child(0).content(), sink);
                case NESTED_BAG -> readBags(value, depth + 1);
                default -> {
                    // A secret key, or an application's own data.
                }
            }
        }
    }

    private static void use(byte[] secret, Sink user) throws IOException {
        try {
            user.accept(secret);
        } finally {
            Arrays.fill(secret, (byte) 0);
        }
    }

    private byte[] decrypt(Der algorithm, Der ciphertext) throws IOException {
        return unlock(password -> decryption.decrypt(algorithm, ciphertext.content(), password));
    }

    /** Tries the spelling that worked last, then the others: those that need no question come first. */
    private <T> T unlock(Lock<T> lock) throws IOException {
        for (Spelling spelling : List.copyOf(spellings)) {
            byte[] password = spell(spelling);
            if (spelling == Spelling.BYTEWISE && Arrays.equals(password, passphrase.bytes())) {
                Arrays.fill(Objects.requireNonNull(password), (byte) 0);
                continue;
            }
            try {
                Optional<T> opened = lock.open(password);
                if (opened.isPresent()) {
                    spellings.remove(spelling);
                    spellings.addFirst(spelling);
                    return opened.get();
                }
            } finally {
                if (password != null) {
                    Arrays.fill(password, (byte) 0);
                }
            }
        }
        throw passphrase.wrong();
    }

    private byte @Nullable [] spell(Spelling spelling) throws IOException {
        return switch (spelling) {
            case ABSENT -> null;
            case EMPTY -> new byte[0];
            case UTF8 -> passphrase.bytes().clone();
            case BYTEWISE -> bytewise(passphrase.bytes());
        };
    }

    private static byte[] bytewise(byte[] utf8) {
        char[] characters = new char[utf8.length];
        for (int i = 0; i < utf8.length; i++) {
            characters[i] = (char) (utf8[i] & 0xff);
        }
        try {
            return CStrings.encodeSecret(characters);
        } finally {
            Arrays.fill(characters, '\0');
        }
    }

    private static Optional<Boolean> verifyMac(byte[] file, byte @Nullable [] password, LibraryContext context)
            throws OpenSslException {
        return Call.get(call -> {
            MemorySegment empty = call.check(PKCS12_init_ex(NID_pkcs7_data(), context.segment(), NULL), "open PKCS#12");
            MemorySegment parsed = call.own(
                    Asn1.parse(call, file, empty, pki_h::d2i_PKCS12, pki_h::PKCS12_free, "PKCS#12 file"),
                    pki_h::PKCS12_free);
            MemorySegment secret = password == null ? NULL : call.secret(password);
            if (PKCS12_verify_mac(parsed, secret, (int) secret.byteSize()) == 1) {
                return Optional.of(true);
            }
            // A MAC that differs raises no error. One that cannot be computed does.
            List<OpenSslError> errors = call.drainErrors();
            if (errors.isEmpty()) {
                return Optional.empty();
            }
            throw ErrorQueue.failure("check the PKCS#12 MAC", errors);
        });
    }
}
