package org.libcrypto4j.pki;

import static java.lang.foreign.MemorySegment.NULL;
import static java.lang.foreign.ValueLayout.ADDRESS;
import static org.libcrypto4j.bindings.pki_h.OSSL_DECODER_CTX_new_for_pkey;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.pki_h;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.internal.CStrings;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.ui.UiMethod;

/**
 * Decodes one key exactly as {@code OSSL_DECODER_CTX_new_for_pkey} does. Whatever is not set is discovered. To open a
 * file of unknown kind, {@link Bundle} is both faster and more forgiving.
 *
 * {@snippet :
 * Key key = KeyDecoder.create().inputType("DER").keyType("RSA").selection(Selection.PUBLIC_KEY).decode(bytes);
 * }
 *
 * <p>A decoder holds only settings and needs no closing. Once set up, it may be shared between threads.
 */
public final class KeyDecoder {
    private @Nullable String inputType;
    private @Nullable String inputStructure;
    private @Nullable String keyType;
    private @Nullable Selection selection;
    private @Nullable UiMethod passphrase;
    private LibraryContext context = LibraryContext.system();
    private int limit = Input.DEFAULT_LIMIT;
    private long iterationLimit = IterationBudget.DEFAULT_LIMIT;

    private KeyDecoder() {}

    /** {@return a decoder for any key in any form} */
    public static KeyDecoder create() {
        return new KeyDecoder();
    }

    /**
     * Accepts only one encoding.
     *
     * @param inputType such as {@code PEM}, {@code DER}, {@code MSBLOB} or {@code PVK}
     * @return this decoder
     */
    public KeyDecoder inputType(String inputType) {
        this.inputType = CStrings.withoutNul(inputType);
        return this;
    }

    /**
     * Names the outermost structure of DER input.
     *
     * @param inputStructure such as {@code PrivateKeyInfo}, {@code SubjectPublicKeyInfo} or {@code type-specific}
     * @return this decoder
     */
    public KeyDecoder inputStructure(String inputStructure) {
        this.inputStructure = CStrings.withoutNul(inputStructure);
        return this;
    }

    /**
     * Accepts only one type of key.
     *
     * @param keyType such as {@code RSA} or {@code EC}
     * @return this decoder
     */
    public KeyDecoder keyType(String keyType) {
        this.keyType = CStrings.withoutNul(keyType);
        return this;
    }

    /**
     * Names the part of a key that the input holds.
     *
     * @param selection the part
     * @return this decoder
     */
    public KeyDecoder selection(Selection selection) {
        this.selection = Objects.requireNonNull(selection);
        return this;
    }

    /**
     * Sets where the passphrase comes from. It is asked at most once a load, and only if something is encrypted.
     * Without one, encrypted input throws {@link PassphraseException.Missing}; nothing prompts on the terminal.
     *
     * @param method the source, which stays yours to close
     * @return this decoder
     */
    public KeyDecoder passphrase(UiMethod method) {
        passphrase = Objects.requireNonNull(method);
        return this;
    }

    /**
     * Sets where algorithms are fetched. The default is {@link LibraryContext#system()}.
     *
     * @param context the providers and the property query
     * @return this decoder
     */
    public KeyDecoder context(LibraryContext context) {
        this.context = Objects.requireNonNull(context);
        return this;
    }

    /**
     * Sets the size beyond which input is refused. The default is 256 MiB.
     *
     * @param bytes a positive number
     * @return this decoder
     */
    public KeyDecoder limit(int bytes) {
        limit = Input.checkLimit(bytes);
        return this;
    }

    /**
     * Sets how much key derivation one input may ask for in all: the sum of its iteration counts, where scrypt counts as
     * N × r × p. More is refused before it starts, with a {@link PkiFormatException}. The default is 10,000,000.
     *
     * @param iterations a positive number
     * @return this decoder
     */
    public KeyDecoder iterationLimit(long iterations) {
        iterationLimit = IterationBudget.checkLimit(iterations);
        return this;
    }

    /**
     * Decodes the first object of the input, by {@code OSSL_DECODER_from_data}.
     *
     * @param bytes the input, which is neither changed nor kept
     * @return the key, which the caller closes
     * @throws PassphraseException if the key stays locked
     * @throws IOException if it is no key that fits the settings
     */
    public Key decode(byte[] bytes) throws IOException {
        try (Passphrase secret = new Passphrase(passphrase, Input.UNNAMED)) {
            return decode(Input.within(bytes, limit), secret, new IterationBudget(Input.UNNAMED, iterationLimit));
        }
    }

    /**
     * Decodes the first object in a BIO.
     *
     * @param source any BIO or chain, which is read to its end and left open
     * @return the key, which the caller closes
     * @throws PassphraseException if the key stays locked
     * @throws IOException if reading fails, or it is no key that fits the settings
     */
    public Key decode(Bio source) throws IOException {
        return Input.parse(source.inputStream(), limit, Input.UNNAMED, this::decode);
    }

    Key decode(byte[] bytes, Passphrase secret, IterationBudget budget) throws IOException {
        // The decoders would not tell why a token has no such key.
        Optional<String> uri = acceptsAnyPrivateKey() ? StandIn.firstIn(bytes) : Optional.empty();
        if (uri.isPresent()) {
            return StandIn.load(uri.get(), context, secret);
        }
        StandIn.logIn(bytes, context, secret);
        budget.spendOnFirstObject(bytes);
        try {
            return run(bytes, secret);
        } catch (OpenSslException e) {
            throw Loader.explain(e, bytes, context, secret, budget);
        }
    }

    private boolean acceptsAnyPrivateKey() {
        return keyType == null
                && (inputType == null || inputType.equalsIgnoreCase("PEM"))
                && (selection == null || selection == Selection.PRIVATE_KEY);
    }

    Key run(byte[] bytes, Passphrase secret) throws OpenSslException {
        return Call.get(call -> {
            MemorySegment cell = call.pointerCell();
            MemorySegment decoder = OSSL_DECODER_CTX_new_for_pkey(
                    cell,
                    call.string(inputType),
                    call.string(inputStructure),
                    call.string(keyType),
                    selection == null ? 0 : selection.bits(),
                    context.segment(),
                    NULL);
            call.own(call.check(decoder, "create a decoder"), pki_h::OSSL_DECODER_CTX_free);
            secret.serve(call, decoder);
            DecoderContext.feed(call, decoder, bytes);
            return new Key(call.check(cell.get(ADDRESS, 0), "decode a key"), null, context);
        });
    }
}
