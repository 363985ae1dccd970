package org.libcrypto4j.examples;

import static java.lang.foreign.MemorySegment.NULL;
import static org.libcrypto4j.bindings.evp_h.EVP_CIPHER_fetch;
import static org.libcrypto4j.bindings.evp_h.EVP_CIPHER_free;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.OpenSsl;
import org.libcrypto4j.cms.CmsFormat;
import picocli.CommandLine.ArgGroup;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Unmatched;

/** The flags of {@code openssl cms}. */
abstract class CmsOptions {
    static final class Operation {
        @Option(names = "-sign", description = "Sign the input.")
        boolean signs;

        @Option(names = "-verify", description = "Verify a signed message, and write its content.")
        boolean verifies;

        @Option(names = "-encrypt", description = "Encrypt the input.")
        boolean encrypts;

        @Option(names = "-decrypt", description = "Decrypt a message.")
        boolean decrypts;
    }

    @ArgGroup(multiplicity = "1")
    Operation operation = new Operation();

    @Option(names = "-in", paramLabel = "FILE", description = "The input; by default standard input.")
    @Nullable
    Path inFile;

    @Option(names = "-out", paramLabel = "FILE", description = "The output; by default standard output.")
    @Nullable
    Path outFile;

    @Option(
            names = "-signer",
            paramLabel = "FILE",
            description =
                    "A signer's certificate, perhaps with its key; with -verify, where to write those of the signers.")
    List<Path> signerFiles = new ArrayList<>();

    @Option(names = "-inkey", paramLabel = "FILE", description = "A private key.")
    List<Path> keyFiles = new ArrayList<>();

    @Option(names = "-recip", paramLabel = "FILE", description = "A recipient's certificate, perhaps with its key.")
    List<Path> recipientFiles = new ArrayList<>();

    @Option(names = "-certfile", paramLabel = "FILE", description = "More certificates, to send or to verify with.")
    List<Path> certificateFiles = new ArrayList<>();

    @Option(names = "-content", paramLabel = "FILE", description = "The content of a detached signature.")
    @Nullable
    Path contentFile;

    @Option(names = "-nodetach", description = "Put the content inside the signature.")
    boolean attaches;

    @Option(names = "-binary", description = "Leave line ends as they are, instead of making them CR LF.")
    boolean binary;

    @Option(names = "-stream", description = "Write BER as the input is read. Outside S/MIME, it implies -nodetach.")
    boolean streams;

    @Option(names = "-inform", paramLabel = "FORMAT", description = "SMIME, PEM or DER; each is recognised anyway.")
    String inFormat = "SMIME";

    @Option(names = "-outform", paramLabel = "FORMAT", description = "SMIME (the default), PEM or DER.")
    String outFormat = "SMIME";

    @Mixin
    TrustOptions trust = new TrustOptions();

    @Mixin
    PassIn passin = new PassIn();

    @Parameters(paramLabel = "RECIPIENT", description = "More certificates to encrypt for.")
    List<Path> moreRecipientFiles = new ArrayList<>();

    @Unmatched
    List<String> unmatched = new ArrayList<>();

    /** As in the command, an option of no other meaning names the cipher. */
    final Optional<String> cipher() throws IOException {
        for (String option : unmatched) {
            if (!isCipher(option.substring(1))) {
                throw new IOException("Unknown option or cipher: " + option);
            }
        }
        return unmatched.isEmpty()
                ? Optional.empty()
                : Optional.of(unmatched.getLast().substring(1));
    }

    /** What the command checks before it opens a file. */
    final void requireComplete() throws IOException {
        var _ = cipher();
        var _ = format(inFormat);
        var _ = format(outFormat);
        if (operation.signs && signerFiles.isEmpty()) {
            throw new IOException("Give -signer");
        } else if (!operation.signs && (signerFiles.size() > 1 || keyFiles.size() > 1)) {
            throw new IOException("Only -sign takes several signers or keys");
        } else if (operation.encrypts && recipientFiles.isEmpty() && moreRecipientFiles.isEmpty()) {
            throw new IOException("Give a recipient's certificate");
        } else if (operation.decrypts && recipientFiles.isEmpty() && keyFiles.isEmpty()) {
            throw new IOException("Give -recip or -inkey");
        }
    }

    /** The file, unless the standard stream is meant. */
    static Optional<Path> named(@Nullable Path file) {
        return Optional.ofNullable(file).filter(path -> !path.toString().equals("-"));
    }

    private static boolean isCipher(String name) throws IOException {
        return OpenSsl.call(scope -> {
            MemorySegment cipher = EVP_CIPHER_fetch(NULL, scope.allocateFrom(name), NULL);
            EVP_CIPHER_free(cipher);
            return cipher.address() != 0;
        });
    }

    static CmsFormat format(String name) throws IOException {
        return Stream.of(CmsFormat.values())
                .filter(format -> format.name().equalsIgnoreCase(name))
                .findFirst()
                .orElseThrow(() -> new IOException("A format is SMIME, PEM or DER, not " + name));
    }
}
