package org.libcrypto4j.pki;

import static org.libcrypto4j.bindings.crypto_h.ERR_LIB_PEM;
import static org.libcrypto4j.bindings.pki_h.PEM_R_BAD_DECRYPT;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSslError;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.pki_h;
import org.libcrypto4j.internal.asn1.Der;
import org.libcrypto4j.internal.pem.Bytes;
import org.libcrypto4j.internal.pem.Labels;
import org.libcrypto4j.internal.pem.PemHeaders;

/** One reading of one input into a {@link Bundle}: finds the format, opens the containers and decodes what is inside. */
final class Loader {
    /** A block with one of these in its label must load; any other is set aside, unless its content is known. */
    private static final List<String> LABEL_WORDS = List.of("KEY", "CERTIFICATE", "CRL", "PKCS", "CMS");

    private final String source;
    private final LibraryContext context;
    private final boolean strict;
    private final Passphrase passphrase;
    private final IterationBudget budget;
    private final Decryption decryption;
    private final List<PkiObject> objects = new ArrayList<>(2);
    private final List<PemBlock> otherBlocks = new ArrayList<>(0);

    Loader(String source, LibraryContext context, boolean strict, Passphrase passphrase, IterationBudget budget) {
        this.source = source;
        this.context = context;
        this.strict = strict;
        this.passphrase = passphrase;
        this.budget = budget;
        decryption = new Decryption(context, !strict);
    }

    Bundle load(byte[] input) throws IOException {
        try {
            read(input, !strict);
            if (objects.isEmpty()) {
                String only = otherBlocks.isEmpty()
                        ? ""
                        : ", only " + Labels.describe(otherBlocks.getFirst().label());
                throw new PkiFormatException(source, "it holds no certificate, request, CRL or key" + only);
            }
            return new Bundle(source, objects, otherBlocks);
        } catch (Throwable t) {
            objects.forEach(PkiObject::close);
            otherBlocks.forEach(PemBlock::wipe);
            throw t;
        }
    }

    /**
     * Explains why a decoder failed on {@code input}. It cannot itself tell a wrong passphrase that passed the padding
     * check from a key of another type, but a loader can.
     */
    static OpenSslException explain(
            OpenSslException failure,
            byte[] input,
            LibraryContext context,
            Passphrase passphrase,
            IterationBudget budget) {
        // A token counts each wrong PIN, so it is not asked twice.
        if (passphrase.uses() == 0 || failure instanceof PassphraseException || StandIn.mayBeIn(input)) {
            return failure;
        }
        try (Bundle _ = new Loader(Input.UNNAMED, context, false, passphrase, budget).load(input)) {
            return failure;
        } catch (IOException e) {
            return e instanceof PassphraseException.Wrong wrong ? wrong : failure;
        }
    }

    private void read(byte[] input, boolean mayBeBase64) throws IOException {
        Optional<String> microsoftType = MicrosoftKeys.typeOf(input);
        if (Form.isDer(input) || microsoftType.isPresent()) {
            try {
                if (microsoftType.isPresent()) {
                    readMicrosoftKey(input, microsoftType.get());
                } else {
                    readDerSequence(input, "");
                }
            } catch (OpenSslException | Der.MalformedException e) {
                throw locate(e, 0, "");
            }
            return;
        }
        List<PemBlock> blocks = PemText.blocks(input, source, strict);
        if (blocks.isEmpty() && !(mayBeBase64 && readBareBase64(input))) {
            throw new PkiFormatException(source, ForeignFormats.describe(input));
        }
        try {
            for (PemBlock block : blocks) {
                try {
                    readBlock(block);
                } catch (OpenSslException | Der.MalformedException e) {
                    throw locate(e, block.line(), "in " + Labels.describe(block.label()) + ", ");
                }
            }
        } finally {
            blocks.forEach(PemBlock::wipe);
        }
    }

    private OpenSslException locate(Exception failure, int line, String where) {
        OpenSslException cause = failure instanceof Der.MalformedException e ? e.checked() : (OpenSslException) failure;
        if (cause instanceof PassphraseException || cause instanceof PkiFormatException) {
            return cause;
        }
        String problem = String.valueOf(cause.getMessage());
        PkiFormatException located = new PkiFormatException(
                source, line, where + Character.toLowerCase(problem.charAt(0)) + problem.substring(1), cause.errors());
        Arrays.stream(cause.getSuppressed()).forEach(located::addSuppressed);
        return located;
    }

    private boolean readBareBase64(byte[] input) throws IOException {
        Optional<byte[]> decoded = PemText.decodeBare(input);
        if (decoded.isPresent()) {
            try {
                read(decoded.get(), false);
            } finally {
                Arrays.fill(decoded.get(), (byte) 0);
            }
        }
        return decoded.isPresent();
    }

    private void readBlock(PemBlock block) throws IOException {
        String label = Labels.squeeze(block.label());
        byte[] content = block.sharedContent();
        Optional<String> foreign = ForeignFormats.describeLabel(label);
        Optional<String> dekInfo = block.header(PemHeaders.DEK_INFO);
        if (foreign.isPresent()) {
            throw new PkiFormatException(source, block.line(), foreign.get(), List.of());
        } else if (StandIn.isOne(block)) {
            objects.add(StandIn.load(StandIn.uriOf(content), context, passphrase));
        } else if (isOther(label, content)) {
            otherBlocks.add(new PemBlock(block.label(), block.headers(), content.clone(), block.line()));
        } else if (label.endsWith("KEY") && (strict || (dekInfo.isEmpty() && isProvidersOwn(block)))) {
            readKeyByDecoders(block);
        } else if (!strict && Bytes.startsWith(content, 0, "-----BEGIN")) {
            throw new OpenSslException("The content is itself PEM, so it was encoded twice; decode it once", List.of());
        } else if (dekInfo.isPresent() || label.startsWith(RsaPss.LABEL_PREFIX)) {
            byte[] plain = dekInfo.isEmpty()
                    ? content.clone()
                    : decryption
                            .decryptTraditional(dekInfo.get(), content, passphrase)
                            .orElseThrow(passphrase::wrong);
            byte[] typed = label.startsWith(RsaPss.LABEL_PREFIX) ? RsaPss.withType(plain) : plain;
            Bytes.wipeCopy(plain, typed);
            readAndWipe(typed);
        } else if (label.equals("TRUSTEDCERTIFICATE")) {
            objects.add(Certificate.parse(content, context, pki_h::d2i_X509_AUX));
        } else if (strict) {
            Der element = Der.at(content, 0);
            Form form = formOf(element, block.label());
            if (!form.hasLabel(block.label())) {
                throw new OpenSslException("The content is not what the label says", List.of());
            }
            readElement(element, form);
        } else {
            readDerSequence(content, block.label());
        }
    }

    private boolean isOther(String label, byte[] content) {
        if (label.endsWith("PARAMETERS") || label.equals("ATTRIBUTECERTIFICATE")) {
            return true;
        }
        for (String word : LABEL_WORDS) {
            if (label.contains(word)) {
                return false;
            }
        }
        return strict
                || Form.ofWhole(content).filter(form -> !form.isParameters()).isEmpty();
    }

    /** A key under a label and in a structure that are both unknown, as that of a TPM is. */
    private static boolean isProvidersOwn(PemBlock block) {
        String label = Labels.squeeze(block.label());
        return Arrays.stream(Form.values())
                        .noneMatch(form -> Labels.squeeze(form.label).equals(label))
                && Form.ofFirst(block.sharedContent()).isEmpty();
    }

    /** OpenSSL's decoders have their own rules for which label may hold what. */
    private void readKeyByDecoders(PemBlock block) throws IOException {
        byte[] pem = block.toPem();
        try {
            KeyDecoder decoder = KeyDecoder.create().inputType("PEM").context(context);
            objects.add(strict ? decoder.decode(pem, passphrase, budget) : decodeProvidersOwn(decoder, pem));
        } finally {
            Arrays.fill(pem, (byte) 0);
        }
    }

    private Key decodeProvidersOwn(KeyDecoder decoder, byte[] pem) throws OpenSslException {
        budget.spendOnFirstObject(pem);
        try {
            return decoder.run(pem, passphrase);
        } catch (PassphraseException e) {
            throw e;
        } catch (OpenSslException e) {
            throw new OpenSslException(
                    "The key is of a kind that none of " + context.providers() + " reads", e.errors());
        }
    }

    /** One element, or several joined by {@code cat}. */
    private void readDerSequence(byte[] der, String label) throws IOException {
        int offset = 0;
        do {
            Der element = Der.at(der, offset);
            readElement(element, formOf(element, label));
            offset = Bytes.skipFiller(der, element.end());
            if (!strict && Bytes.startsWith(der, offset, "-----BEGIN")) {
                throw new PkiFormatException(source, Leftovers.MIXED);
            }
        } while (offset < der.length && (!strict || der[offset] == Der.SEQUENCE));
    }

    private void readElement(Der element, Form form) throws IOException {
        switch (form) {
            case ENCRYPTED_PRIVATE_KEY -> {
                budget.spendOn(element.child(0));
                readAndWipe(decryption
                        .decrypt(element.child(0), element.child(1).content(), passphrase.bytes())
                        .orElseThrow(passphrase::wrong));
            }
            case PKCS7 -> Pkcs7Members.read(element, this::readObject, this::setAside);
            case PKCS12 -> readPkcs12(element);
            case DH_PARAMETERS, DHX_PARAMETERS, DSA_PARAMETERS, EC_PARAMETERS ->
                setAside(form.label, element.encoded());
            default -> readObject(element, form);
        }
    }

    private void setAside(String label, byte[] content) {
        otherBlocks.add(new PemBlock(label, List.of(), content, 0));
    }

    private void readAndWipe(byte[] der) throws OpenSslException {
        try {
            readObject(Der.of(der));
        } finally {
            Arrays.fill(der, (byte) 0);
        }
    }

    private void readObject(Der element) throws OpenSslException {
        readObject(element, formOf(element, ""));
    }

    /** Never a container, so that nothing can nest without end. */
    private void readObject(Der element, Form form) throws OpenSslException {
        byte[] der = element.encoded();
        try {
            objects.add(
                    switch (form) {
                        case CERTIFICATE -> Certificate.fromDer(der, context);
                        case REQUEST -> CertificateRequest.fromDer(der, context);
                        case CRL -> Crl.fromDer(der, context);
                        default -> DecoderPool.decode(der, form, context);
                    });
        } finally {
            Arrays.fill(der, (byte) 0);
        }
    }

    private static Form formOf(Der element, String label) throws OpenSslException {
        return Form.of(element, label)
                .orElseThrow(() -> new OpenSslException(ForeignFormats.describe(element), List.of()));
    }

    private void readPkcs12(Der file) throws IOException {
        try (Pkcs12Passwords passwords = new Pkcs12Passwords(passphrase)) {
            new Pkcs12(decryption, budget, passwords, this::readAndWipe, this::setAside).read(file);
        }
    }

    private void readMicrosoftKey(byte[] input, String type) throws IOException {
        // The decoder hides which algorithm it missed. PVK's only cipher is RC4.
        Predicate<List<OpenSslError>> lacksRc4 = errors -> passphrase.uses() > 0 && !errors.isEmpty();
        try (Key key = decryption.withLegacyIfNeeded(where -> decodeMicrosoftKey(input, type, where), lacksRc4)) {
            readAndWipe(key.toDer());
        }
        if (!strict && Bytes.skipFiller(input, MicrosoftKeys.end(input)) < input.length) {
            throw new PkiFormatException(source, "something else follows its " + type + " key; give each part alone");
        }
    }

    private Key decodeMicrosoftKey(byte[] input, String type, LibraryContext where) throws IOException {
        try {
            return KeyDecoder.create().inputType(type).context(where).run(input, passphrase);
        } catch (OpenSslException e) {
            throw Errors.has(e.errors(), ERR_LIB_PEM(), PEM_R_BAD_DECRYPT()) ? passphrase.wrong() : e;
        }
    }
}
