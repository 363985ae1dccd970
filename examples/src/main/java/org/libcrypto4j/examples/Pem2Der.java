package org.libcrypto4j.examples;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import org.libcrypto4j.pki.Bundle;
import org.libcrypto4j.pki.Certificate;
import org.libcrypto4j.pki.Key;
import org.libcrypto4j.pki.PemBlock;
import org.libcrypto4j.pki.PkiObject;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** PEM to DER, for a block of any label. */
@Command(
        name = "pem2der",
        description =
                "Converts the first certificate, request, CRL or key in a PEM file to DER. With -passin, a key is decrypted to PKCS#8.")
final class Pem2Der implements Callable<Integer> {
    @Parameters(index = "0", paramLabel = "IN", description = "The PEM file.")
    Path in = Path.of("");

    @Parameters(index = "1", paramLabel = "OUT", description = "The DER file to write.")
    Path out = Path.of("");

    @Mixin
    PassIn passin = new PassIn();

    @Override
    public Integer call() throws IOException {
        List<PemBlock> blocks = Bundle.reader().readBlocks(in);
        // openssl ecparam and dsaparam write the parameters before the key.
        List<PemBlock> objects = blocks.stream()
                .filter(block -> !block.label().endsWith("PARAMETERS"))
                .toList();
        PemBlock first = objects.isEmpty() ? blocks.getFirst() : objects.getFirst();
        byte[] der = toDer(first);
        if (first.label().endsWith("PRIVATE KEY") || first.label().equals("PKCS12")) {
            OutputFile.writePrivate(out, stream -> stream.write(der));
        } else {
            OutputFile.write(out, stream -> stream.write(der));
        }
        if (objects.size() > 1) {
            System.err.println("note: wrote the first of " + objects.size() + " blocks, as openssl does");
        }
        return 0;
    }

    private byte[] toDer(PemBlock block) throws IOException {
        boolean isEncryptedPkcs8 = block.label().equals("ENCRYPTED PRIVATE KEY");
        boolean holdsObject = block.label().matches(".*(KEY|CERTIFICATE|REQUEST|CRL)");
        if (!holdsObject || (isEncryptedPkcs8 && passin.source == null)) {
            return block.content();
        }
        // Loading it shows that the content is sound, and decrypts it.
        boolean needsText = !block.headers().isEmpty() || block.label().startsWith("TRUSTED");
        try (Bundle bundle = passin.read(reader -> reader.read(needsText ? block.toPem() : block.content()))) {
            PkiObject object = bundle.objects().getFirst();
            if (object instanceof Certificate certificate && certificate.isRejected()) {
                throw new IOException(in + ": the certificate is marked as rejected, and DER would lose that mark");
            }
            boolean keepsForm = object instanceof Key
                    && !isEncryptedPkcs8
                    && block.headers().isEmpty();
            return keepsForm ? block.content() : object.toDer();
        }
    }
}
