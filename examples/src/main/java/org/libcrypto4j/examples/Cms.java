package org.libcrypto4j.examples;

import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.ByteArrayOutputStream;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.bio.JavaBio;
import org.libcrypto4j.cms.CmsDecryptor;
import org.libcrypto4j.cms.CmsEncryptor;
import org.libcrypto4j.cms.CmsFormat;
import org.libcrypto4j.cms.CmsSigner;
import org.libcrypto4j.cms.CmsVerifier;
import org.libcrypto4j.cms.CmsWriter;
import org.libcrypto4j.cms.MalformedMessageException;
import org.libcrypto4j.cms.SignedMessage;
import org.libcrypto4j.pki.Bundle;
import org.libcrypto4j.pki.Certificate;
import org.libcrypto4j.pki.Key;
import org.libcrypto4j.pki.PassphraseException;
import org.libcrypto4j.x509.Verifier;
import picocli.CommandLine.Command;

/** {@code openssl cms}, on the {@code cms} package. */
@Command(
        name = "cms",
        description = "Signs, verifies, encrypts or decrypts as openssl cms does. The default cipher is AES-256-GCM.",
        customSynopsis = "examples/run cms -sign|-verify|-encrypt|-decrypt [-CIPHER] [OPTION...] [RECIPIENT...]",
        footer = "%nExample: examples/run cms -sign -binary -signer me.pem -in report.pdf -outform DER -out report.p7s",
        separator = " ",
        exitCodeOnInvalidInput = 1)
final class Cms extends CmsOptions implements Callable<Integer> {
    // The command's exit statuses, by the stage that fails.
    private static final int UNREADABLE = 2;
    private static final int NOT_MADE = 3;
    private static final int REFUSED = 4;
    private static final int SIGNERS_NOT_WRITTEN = 5;
    private static final int NOT_WRITTEN = 6;

    /** The command holds a file of any size, to write DER. Above this, the library may stream it. */
    private static final int MAX_HELD = 256 << 20;

    private final Inputs inputs = new Inputs();
    private int stage = UNREADABLE;

    @FunctionalInterface
    private interface Step {
        void run(Bio source, Bio sink) throws IOException;
    }

    @Override
    public Integer call() throws IOException {
        requireComplete();
        try (inputs) {
            if (operation.signs) {
                run(NOT_MADE, withFormat(signer())::sign);
            } else if (operation.encrypts) {
                CmsEncryptor encryptor = withFormat(CmsEncryptor.to(recipients()));
                cipher().ifPresent(encryptor::cipher);
                run(NOT_MADE, encryptor::encrypt);
            } else if (operation.decrypts) {
                run(REFUSED, decryptor()::decrypt);
            } else {
                verify();
            }
            return 0;
        } catch (IOException e) {
            int status = Main.report(e, e instanceof MalformedMessageException ? UNREADABLE : stage);
            if (operation.verifies && status == REFUSED) {
                System.err.println("CMS Verification failure");
            }
            return status;
        }
    }

    private void verify() throws IOException {
        ByteArrayOutputStream signers = new ByteArrayOutputStream();
        try (Verifier chains = trust.verifier().build();
                InputStream content = contentFile == null ? null : Files.newInputStream(contentFile)) {
            CmsVerifier verifier = CmsVerifier.of(chains).intermediates(moreCertificates());
            if (!binary) {
                verifier.text();
            }
            run(REFUSED, (message, sink) -> {
                try (SignedMessage signed =
                        content == null ? verifier.verify(message) : verifyDetached(verifier, message, content, sink)) {
                    if (content == null) {
                        signed.writeTo(sink);
                    }
                    signed.signers()
                            .forEach(signer ->
                                    signers.writeBytes(signer.certificate().toPem()));
                }
            });
        }
        System.err.println("CMS Verification successful");
        stage = SIGNERS_NOT_WRITTEN;
        for (Path file : signerFiles) {
            OutputFile.write(file, signers::writeTo);
        }
    }

    // Through a private copy: the file may be a pipe, or may change between its verification and its output.
    private SignedMessage verifyDetached(CmsVerifier verifier, Bio signature, InputStream content, Bio sink)
            throws IOException {
        try (FileChannel copy = FileChannel.open(
                        Files.createTempFile("cms", ".content"),
                        StandardOpenOption.READ,
                        StandardOpenOption.WRITE,
                        StandardOpenOption.DELETE_ON_CLOSE);
                Bio source = JavaBio.of(Channels.newInputStream(copy))) {
            if (binary) {
                content.transferTo(Channels.newOutputStream(copy));
            } else {
                copyAsText(content, Channels.newOutputStream(copy));
            }
            copy.position(0);
            SignedMessage signed = verifier.verifyDetached(signature, source);
            try {
                Channels.newInputStream(copy.position(0)).transferTo(sink.outputStream());
                return signed;
            } catch (IOException e) {
                signed.close();
                throw e;
            }
        }
    }

    /** Ends each line with one CR LF, so that the output is what was signed. */
    private static void copyAsText(InputStream source, OutputStream sink) throws IOException {
        InputStream in = new BufferedInputStream(source);
        OutputStream out = new BufferedOutputStream(sink);
        long returns = 0;
        for (int next; (next = in.read()) >= 0; ) {
            if (next == '\r') {
                returns++;
                continue;
            }
            for (returns = next == '\n' ? 1 : returns; returns > 0; returns--) {
                out.write('\r');
            }
            out.write(next);
        }
        out.flush();
    }

    private void run(int failure, Step step) throws IOException {
        Optional<Path> input = named(inFile);
        Optional<Path> output = named(outFile);
        try (Bio source = JavaBio.of(input.isEmpty() ? System.in : Files.newInputStream(input.get()))) {
            OutputFile.Content content = out -> {
                stage = failure;
                try (Bio sink = JavaBio.of(out)) {
                    step.run(source, sink);
                } catch (IOException e) {
                    if (failure == NOT_MADE && !(e instanceof OpenSslException)) {
                        stage = NOT_WRITTEN;
                    }
                    throw e;
                }
            };
            if (output.isEmpty()) {
                // System.out would hide a full disk or a closed pipe.
                content.writeTo(new FileOutputStream(FileDescriptor.out));
            } else {
                OutputFile.write(output.get(), content);
            }
        }
    }

    private <W extends CmsWriter<W>> W withFormat(W writer) throws IOException {
        if (!binary) {
            writer.text();
        }
        Optional<Path> input = named(inFile).filter(Files::isRegularFile);
        if (streams) {
            writer.streaming();
        } else if (input.isPresent() && Files.size(input.get()) <= MAX_HELD) {
            // Text may double.
            writer.definiteLengths(2 * MAX_HELD);
        }
        return writer.format(format(outFormat));
    }

    private CmsSigner signer() throws IOException {
        List<Key> keys = keys();
        CmsSigner signer = null;
        for (Path file : signerFiles) {
            Bundle own = open(file);
            List<Certificate> chain = new ArrayList<>(List.of(certificateOf(own)));
            chain.addAll(moreCertificates());
            Key key = keyOf(own, keys, file, NOT_MADE);
            signer = signer == null ? CmsSigner.of(key, chain) : signer.and(key, chain);
        }
        Objects.requireNonNull(signer);
        // OpenSSL's stream always holds the content.
        return attaches || (streams && format(outFormat) != CmsFormat.SMIME) ? signer : signer.detached();
    }

    private CmsDecryptor decryptor() throws IOException {
        List<Key> keys = keys();
        if (recipientFiles.isEmpty()) {
            return CmsDecryptor.of(keys.getLast());
        }
        Bundle own = open(recipientFiles.getLast());
        return CmsDecryptor.of(keyOf(own, keys, recipientFiles.getLast(), REFUSED), certificateOf(own));
    }

    private List<Certificate> recipients() throws IOException {
        List<Certificate> recipients = new ArrayList<>();
        for (Path file : Stream.concat(recipientFiles.stream(), moreRecipientFiles.stream())
                .toList()) {
            recipients.add(certificateOf(open(file)));
        }
        return recipients;
    }

    private List<Certificate> moreCertificates() throws IOException {
        List<Certificate> certificates = new ArrayList<>();
        for (Path file : certificateFiles) {
            certificates.addAll(inputs.certificates(file));
        }
        return certificates;
    }

    private List<Key> keys() throws IOException {
        List<Key> keys = new ArrayList<>();
        for (Path file : keyFiles) {
            keys.add(open(file).privateKey());
        }
        return keys;
    }

    // The passphrase's source is read only for a file that needs it, as standard input gives it only once.
    private Bundle open(Path file) throws IOException {
        byte[] bytes = Files.readAllBytes(file);
        try {
            return inputs.keep(Bundle.read(bytes));
        } catch (PassphraseException.Missing _) {
            return inputs.keep(passin.read(reader -> reader.read(bytes)));
        }
    }

    /** The first, as in the command, unless a key says which. */
    private static Certificate certificateOf(Bundle own) throws IOException {
        return own.keys().isEmpty() && !own.certificates().isEmpty()
                ? own.certificates().getFirst()
                : own.certificate();
    }

    private Key keyOf(Bundle own, List<Key> given, Path file, int mismatch) throws IOException {
        List<Key> keys = given.isEmpty() || signerFiles.size() > given.size()
                ? Stream.concat(given.stream(), own.keys().stream())
                        .filter(Key::isPrivate)
                        .toList()
                : given;
        Optional<Key> key = keys.stream().filter(certificateOf(own)::matches).findFirst();
        if (key.isEmpty()) {
            stage = keys.isEmpty() ? UNREADABLE : mismatch;
            throw new IOException("No private key is for " + file + ": give -inkey");
        }
        return key.get();
    }
}
