package org.libcrypto4j.examples;

import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.bio.JavaBio;
import org.libcrypto4j.cms.CmsDecryptor;
import org.libcrypto4j.cms.CmsEncryptor;
import org.libcrypto4j.cms.CmsSigner;
import org.libcrypto4j.cms.CmsVerifier;
import org.libcrypto4j.cms.CmsWriter;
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
    /** The command's exit status for a message that does not verify or decrypt. */
    private static final int REFUSED = 4;

    private final Inputs inputs = new Inputs();

    @FunctionalInterface
    private interface Step {
        void run(Bio source, Bio sink) throws IOException;
    }

    @Override
    public Integer call() throws IOException {
        Optional<String> cipher = cipher();
        var _ = format(inFormat);
        try (inputs) {
            if (operation.signs) {
                run(withFormat(signer())::sign);
            } else if (operation.encrypts) {
                CmsEncryptor encryptor = withFormat(CmsEncryptor.to(recipients()));
                cipher.ifPresent(encryptor::cipher);
                run(encryptor::encrypt);
            } else if (operation.decrypts) {
                return judge(decryptor()::decrypt);
            } else {
                try (Verifier verifier = trust.verifier().build()) {
                    return verify(CmsVerifier.of(verifier).untrusted(moreCertificates()));
                }
            }
            return 0;
        }
    }

    private int verify(CmsVerifier verifier) throws IOException {
        if (!binary) {
            verifier.text();
        }
        int status = judge((message, sink) -> {
            if (contentFile != null) {
                verifyDetached(verifier, message, contentFile, sink);
                return;
            }
            try (SignedMessage signed = verifier.verify(message)) {
                signed.writeTo(sink);
            }
        });
        System.err.println(status == 0 ? "CMS Verification successful" : "CMS Verification failure");
        return status;
    }

    // Through a private copy: the file may be a pipe, or may change between its verification and its output.
    private static void verifyDetached(CmsVerifier verifier, Bio signature, Path content, Bio sink) throws IOException {
        try (FileChannel copy = FileChannel.open(
                        Files.createTempFile("cms", ".content"),
                        StandardOpenOption.READ,
                        StandardOpenOption.WRITE,
                        StandardOpenOption.DELETE_ON_CLOSE);
                InputStream original = Files.newInputStream(content);
                Bio source = JavaBio.of(Channels.newInputStream(copy))) {
            original.transferTo(Channels.newOutputStream(copy));
            copy.position(0);
            verifier.verifyDetached(signature, source).close();
            Channels.newInputStream(copy.position(0)).transferTo(sink.outputStream());
        }
    }

    private int judge(Step step) throws IOException {
        try {
            run(step);
            return 0;
        } catch (OpenSslException e) {
            return Main.report(e, REFUSED);
        }
    }

    private void run(Step step) throws IOException {
        try (Bio source = JavaBio.of(inFile == null ? System.in : Files.newInputStream(inFile))) {
            OutputFile.Content content = out -> {
                try (Bio sink = JavaBio.of(out)) {
                    step.run(source, sink);
                }
            };
            if (outFile == null) {
                // System.out would hide a full disk or a closed pipe.
                content.writeTo(new FileOutputStream(FileDescriptor.out));
            } else {
                OutputFile.write(outFile, content);
            }
        }
    }

    private <W extends CmsWriter<W>> W withFormat(W writer) throws IOException {
        if (!binary) {
            writer.text();
        }
        if (streams) {
            writer.streaming();
        }
        return writer.format(format(outFormat));
    }

    private CmsSigner signer() throws IOException {
        List<Key> keys = keys();
        CmsSigner signer = null;
        for (Path file : signerFiles) {
            Bundle own = open(file);
            Key key = keyOf(own, keys, file);
            List<Certificate> chain = new ArrayList<>(own.chain());
            chain.addAll(moreCertificates());
            signer = signer == null ? CmsSigner.of(key, chain) : signer.and(key, chain);
        }
        if (signer == null) {
            throw new IOException("Give -signer");
        }
        return attaches ? signer : signer.detached();
    }

    private CmsDecryptor decryptor() throws IOException {
        List<Key> keys = keys();
        if (!recipientFiles.isEmpty()) {
            Bundle own = open(recipientFiles.getLast());
            return CmsDecryptor.of(keyOf(own, keys, recipientFiles.getLast()), own.certificate());
        }
        if (keys.isEmpty()) {
            throw new IOException("Give -recip or -inkey");
        }
        return CmsDecryptor.of(keys.getLast());
    }

    private List<Certificate> recipients() throws IOException {
        List<Certificate> recipients = new ArrayList<>();
        for (Path file : Stream.concat(recipientFiles.stream(), moreRecipientFiles.stream())
                .toList()) {
            recipients.add(open(file).certificate());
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

    private static Key keyOf(Bundle own, List<Key> others, Path file) throws IOException {
        return Stream.concat(others.stream(), own.keys().stream())
                .filter(own.certificate()::matches)
                .findFirst()
                .orElseThrow(() -> new IOException("No private key is for " + file + ": give -inkey"));
    }
}
