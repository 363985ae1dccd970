package org.libcrypto4j.pki;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.x509.Signing;
import org.libcrypto4j.ui.UiMethod;

/**
 * Writes keys and certificates as a PKCS#12 file, which {@code openssl}, {@code keytool} and GnuTLS read.
 *
 * {@snippet :
 * byte[] file = Pkcs12Encoder.of(UiMethod.console()).identity("web", key, chain).encode();
 * }
 *
 * <p>By default it encrypts with AES-256-CBC under PBKDF2 with SHA-256, and adds an HMAC with SHA-256. An encoder needs
 * no closing. Its handles stay yours, and must be open when it encodes.
 */
public final class Pkcs12Encoder {
    private static final String NEW_FILE = "the new PKCS#12 file";

    private final UiMethod passphrase;
    private List<Entry> entries = List.of();
    private LibraryContext context = LibraryContext.system();
    private int iterations = 10_000;
    private boolean forOldReaders;

    /** A key and its chain, or one trusted certificate. */
    record Entry(String name, @Nullable Key key, List<Certificate> chain) {}

    private Pkcs12Encoder(UiMethod passphrase) {
        this.passphrase = Objects.requireNonNull(passphrase);
    }

    /**
     * Creates an encoder.
     *
     * @param passphrase asked for a new passphrase for each file; it stays yours to close
     * @return the encoder
     */
    public static Pkcs12Encoder of(UiMethod passphrase) {
        return new Pkcs12Encoder(passphrase);
    }

    /**
     * Adds a private key and its chain, by {@code PKCS12_add_key_ex}.
     *
     * @param name the friendly name, which is the alias to {@code keytool}
     * @param key a private key that its provider gives out
     * @param chain the key's certificate, then its issuers
     * @return this encoder
     * @throws IllegalArgumentException if a certificate {@linkplain Certificate#isRejected() is rejected}
     */
    public Pkcs12Encoder identity(String name, Key key, List<Certificate> chain) {
        List<Certificate> copy = List.copyOf(chain);
        if (copy.isEmpty()) {
            throw new IllegalArgumentException("An identity needs a certificate");
        }
        return add(new Entry(name, Objects.requireNonNull(key), copy));
    }

    /**
     * Adds a certificate with the mark without which the JDK would not see it as trusted.
     *
     * @param name the friendly name
     * @param certificate the certificate
     * @return this encoder
     * @throws IllegalArgumentException if it {@linkplain Certificate#isRejected() is rejected}
     */
    public Pkcs12Encoder trust(String name, Certificate certificate) {
        return add(new Entry(name, null, List.of(certificate)));
    }

    /**
     * Sets the cost of guessing the passphrase, for the encryption and the MAC.
     *
     * @param count by default 10,000, as in {@code keytool}, which reads at most 5,000,000
     * @return this encoder
     */
    public Pkcs12Encoder iterations(int count) {
        if (count < 1) {
            throw new IllegalArgumentException("The number of iterations must be positive, not " + count);
        }
        iterations = count;
        return this;
    }

    /** {@return this encoder, using triple DES and SHA-1 for readers that know nothing newer} */
    public Pkcs12Encoder forOldReaders() {
        forOldReaders = true;
        return this;
    }

    /**
     * Sets the library context that encrypts.
     *
     * @param context by default the system's
     * @return this encoder
     */
    public Pkcs12Encoder context(LibraryContext context) {
        this.context = Objects.requireNonNull(context);
        return this;
    }

    /**
     * Encodes the file, by {@code PKCS12_add_safes_ex} and {@code PKCS12_set_mac}.
     *
     * @return DER in a new array
     * @throws PassphraseException.Cancelled if the question for the passphrase is cancelled
     * @throws IOException if a key stays in its token, or the context lacks an algorithm
     */
    public byte[] encode() throws IOException {
        List<Entry> settled = entries;
        if (settled.isEmpty()) {
            throw new IllegalStateException("A PKCS#12 file needs an identity or a certificate");
        }
        for (Entry entry : settled) {
            if (entry.key != null) {
                Signing.requirePair(entry.key, entry.chain.getFirst());
            }
        }
        byte[] secret = Passphrase.encode(passphrase.askNewPassphrase(NEW_FILE), NEW_FILE);
        try {
            for (byte b : secret) {
                if (b == 0) {
                    throw new IllegalArgumentException("The passphrase has a NUL character, where C would cut it");
                }
            }
            return Call.get(call ->
                    new Pkcs12Writer(call, context, call.secret(secret), iterations, forOldReaders).write(settled));
        } finally {
            Arrays.fill(secret, (byte) 0);
        }
    }

    /**
     * Writes what {@link #encode()} gives to a BIO, which is neither flushed nor closed.
     *
     * @param sink any BIO or chain; it gets nothing if encoding fails
     * @throws IOException if encoding or writing fails
     */
    public void encode(Bio sink) throws IOException {
        sink.outputStream().write(encode());
    }

    private Pkcs12Encoder add(Entry entry) {
        if (entry.name.isEmpty() || entry.name.chars().anyMatch(c -> c == 0 || Character.isSurrogate((char) c))) {
            throw new IllegalArgumentException("A friendly name is one or more characters from U+0001 to U+FFFF");
        }
        entry.chain.forEach(certificate -> certificate.requireNotRejected("PKCS#12"));
        // The JDK folds the case of aliases, and would keep only one of the two.
        if (entries.stream().anyMatch(other -> other.name.equalsIgnoreCase(entry.name))) {
            throw new IllegalArgumentException("The friendly name is taken: " + entry.name);
        }
        entries = Stream.concat(entries.stream(), Stream.of(entry)).toList();
        return this;
    }
}
