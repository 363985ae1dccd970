package org.libcrypto4j.pki;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.ui.UiMethod;

/**
 * Reads key and certificate files with settings that the shortcuts of {@link Bundle} lack.
 *
 * {@snippet :
 * try (Bundle bundle = Bundle.reader().passphrase(UiMethod.console()).limit(1 << 20).read(bio)) {
 *     List<Certificate> chain = bundle.chain();
 * }
 * }
 *
 * <p>Reading gives all of the input or throws: a {@link PkiFormatException} if it is damaged, too large or of another
 * kind, and a {@link PassphraseException} if it stays locked. A reader holds only settings and needs no closing. Once
 * set up, it may be shared between threads.
 */
public final class BundleReader {
    private @Nullable UiMethod passphrase;
    private LibraryContext context = LibraryContext.system();
    private int limit = Input.DEFAULT_LIMIT;
    private long iterationLimit = IterationBudget.DEFAULT_LIMIT;
    private boolean strict;

    BundleReader() {}

    /**
     * Sets where the passphrase comes from. It is asked only if something is encrypted, and once a load, except
     * for each part of a PKCS#12 file that has a password of its own.
     * Without one, encrypted input throws {@link PassphraseException.Missing}; nothing prompts on the terminal.
     *
     * @param method the source, which stays yours to close
     * @return this reader
     */
    public BundleReader passphrase(UiMethod method) {
        passphrase = Objects.requireNonNull(method);
        return this;
    }

    /**
     * Sets where algorithms are fetched. The default is {@link LibraryContext#system()}.
     *
     * @param context the providers and the property query
     * @return this reader
     */
    public BundleReader context(LibraryContext context) {
        this.context = Objects.requireNonNull(context);
        return this;
    }

    /**
     * Sets the size beyond which input is refused. The default is 256 MiB. A stream or a file is also refused
     * beyond a third of the Java heap.
     *
     * @param bytes a positive number
     * @return this reader
     */
    public BundleReader limit(int bytes) {
        limit = Input.checkLimit(bytes);
        return this;
    }

    /**
     * Sets how much key derivation one input may ask for in all: the sum of its iteration counts, where scrypt counts as
     * N × r × p. More is refused before it starts, with a {@link PkiFormatException}. The default is 10,000,000.
     * A part of a PKCS#12 file counts once for each password that is tried on it.
     *
     * @param iterations a positive number
     * @return this reader
     */
    public BundleReader iterationLimit(long iterations) {
        iterationLimit = IterationBudget.checkLimit(iterations);
        return this;
    }

    /**
     * Accepts only what OpenSSL does: the text is not repaired but read as by {@code PEM_read_bio}, labels must fit
     * their content, and the legacy provider is not tried. Like OpenSSL, this skips a block whose BEGIN line it does
     * not recognise.
     *
     * @return this reader
     */
    public BundleReader strict() {
        strict = true;
        return this;
    }

    /**
     * Reads the certificates, requests, CRLs and keys in a file.
     *
     * @param file the file, which may be a pipe
     * @return a bundle of at least one object, which the caller closes
     * @throws IOException if reading fails, or as the {@linkplain BundleReader class} describes
     */
    public Bundle read(Path file) throws IOException {
        return Input.parse(file, limit, bytes -> load(bytes, file.toString()));
    }

    /**
     * Reads the certificates, requests, CRLs and keys in an array.
     *
     * @param bytes the input, which is neither changed nor kept
     * @return a bundle of at least one object, which the caller closes
     * @throws IOException if reading fails, or as the {@linkplain BundleReader class} describes
     */
    public Bundle read(byte[] bytes) throws IOException {
        return load(Input.within(bytes, limit), Input.UNNAMED);
    }

    /**
     * Reads the certificates, requests, CRLs and keys in a stream.
     *
     * @param in the stream, which is read to its end and left open
     * @return a bundle of at least one object, which the caller closes
     * @throws IOException if reading fails, or as the {@linkplain BundleReader class} describes
     */
    public Bundle read(InputStream in) throws IOException {
        return Input.parse(in, limit, Input.UNNAMED, bytes -> load(bytes, Input.UNNAMED));
    }

    /**
     * Reads the certificates, requests, CRLs and keys in a BIO.
     *
     * @param source any BIO or chain, which is read to its end and left open
     * @return a bundle of at least one object, which the caller closes
     * @throws IOException if reading fails, or as the {@linkplain BundleReader class} describes
     */
    public Bundle read(Bio source) throws IOException {
        return read(source.inputStream());
    }

    /**
     * Reads the PEM blocks, of any label, in a file.
     *
     * @param file the file, which may be a pipe
     * @return at least one block, in order
     * @throws IOException if reading fails, or as the {@linkplain BundleReader class} describes
     */
    public List<PemBlock> readBlocks(Path file) throws IOException {
        return Input.parse(file, limit, bytes -> PemText.requireBlocks(bytes, file.toString(), strict));
    }

    /**
     * Reads the PEM blocks, of any label, in an array.
     *
     * @param bytes the input, which is neither changed nor kept
     * @return at least one block, in order
     * @throws IOException if reading fails, or as the {@linkplain BundleReader class} describes
     */
    public List<PemBlock> readBlocks(byte[] bytes) throws IOException {
        return PemText.requireBlocks(Input.within(bytes, limit), Input.UNNAMED, strict);
    }

    /**
     * Reads the PEM blocks, of any label, in a stream.
     *
     * @param in the stream, which is read to its end and left open
     * @return at least one block, in order
     * @throws IOException if reading fails, or as the {@linkplain BundleReader class} describes
     */
    public List<PemBlock> readBlocks(InputStream in) throws IOException {
        return Input.parse(in, limit, Input.UNNAMED, bytes -> PemText.requireBlocks(bytes, Input.UNNAMED, strict));
    }

    /**
     * Reads the PEM blocks, of any label, in a BIO.
     *
     * @param source any BIO or chain, which is read to its end and left open
     * @return at least one block, in order
     * @throws IOException if reading fails, or as the {@linkplain BundleReader class} describes
     */
    public List<PemBlock> readBlocks(Bio source) throws IOException {
        return readBlocks(source.inputStream());
    }

    private Bundle load(byte[] bytes, String source) throws IOException {
        try (Passphrase secret = new Passphrase(passphrase, source)) {
            return new Loader(source, context, strict, secret, new IterationBudget(source, iterationLimit)).load(bytes);
        }
    }
}
