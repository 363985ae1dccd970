package org.libcrypto4j.pki;

import static java.lang.foreign.MemorySegment.NULL;
import static org.libcrypto4j.bindings.pki_h.NID_pkcs7_data;
import static org.libcrypto4j.bindings.pki_h.PKCS12_init_ex;
import static org.libcrypto4j.bindings.pki_h.PKCS12_verify_mac;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSslError;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.pki_h;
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
    private static final String SDSI_CERTIFICATE = "1.2.840.113549.1.9.22.2";

    /** The label of a secret key, or of an application's own data. */
    private static final String OTHER_BAG = "SAFE BAG";

    /** Takes the DER of a key, a certificate or a CRL, which is wiped afterwards. */
    @FunctionalInterface
    interface Sink {
        void accept(byte[] der) throws IOException;
    }

    private final Decryption decryption;
    private final IterationBudget budget;
    private final Pkcs12Passwords passwords;
    private final Sink sink;
    private final BiConsumer<String, byte[]> otherBags;

    Pkcs12(
            Decryption decryption,
            IterationBudget budget,
            Pkcs12Passwords passwords,
            Sink sink,
            BiConsumer<String, byte[]> otherBags) {
        this.decryption = decryption;
        this.budget = budget;
        this.passwords = passwords;
        this.sink = sink;
        this.otherBags = otherBags;
    }

    void read(Der file) throws IOException {
        if (file.head(3).size() == 3) {
            byte[] encoded = file.encoded();
            try {
                passwords.unlock(password -> {
                    budget.spendOnMac(file.child(2));
                    return decryption.withLegacyIfNeeded(
                            context -> verifyMac(encoded, password, context), Errors::lacksAlgorithm);
                });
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
                case CERTIFICATE_BAG, CRL_BAG -> {
                    Der content = value.child(1).child(0);
                    if (value.child(0).oid().equals(SDSI_CERTIFICATE)) {
                        otherBags.accept(OTHER_BAG, bag.encoded());
                    } else {
                        use(content.content(), sink);
                    }
                }
                case NESTED_BAG -> readBags(value, depth + 1);
                default -> otherBags.accept(OTHER_BAG, bag.encoded());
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
        return passwords.unlock(password -> {
            budget.spendOn(algorithm);
            return decryption.decrypt(algorithm, ciphertext.content(), password);
        });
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
