package org.libcrypto4j.examples;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import org.libcrypto4j.bio.Base64Bio;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.bio.JavaBio;
import org.libcrypto4j.pki.Certificate;
import org.libcrypto4j.pki.PemBlock;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** DER to PEM, with the label found from the content. */
@Command(name = "der2pem", description = "Converts a DER certificate, request, CRL or key to PEM.")
final class Der2Pem implements Callable<Integer> {
    /** The input is held several times over while it is converted. */
    private static final int LIMIT =
            (int) Math.min(256 << 20, Runtime.getRuntime().maxMemory() / 8);

    @Parameters(index = "0", paramLabel = "IN", description = "The DER file.")
    Path in = Path.of("");

    @Parameters(index = "1", paramLabel = "OUT", description = "The PEM file to write.")
    Path out = Path.of("");

    @Override
    public Integer call() throws IOException {
        PemBlock block = PemBlock.fromDer(read(in));
        if (block.label().equals("CERTIFICATE")) {
            byte[] der = block.content();
            Certificate.fromDer(der).close();
            OutputFile.write(out, stream -> writeByHand(der, stream));
        } else if (block.label().endsWith("PRIVATE KEY") || block.label().equals("PKCS12")) {
            OutputFile.writePrivate(out, stream -> stream.write(block.toPem()));
        } else {
            OutputFile.write(out, stream -> stream.write(block.toPem()));
        }
        return 0;
    }

    /** What {@link PemBlock#toPem()} does, the plain way: header, push base64, write, flush, pop, footer. */
    private static void writeByHand(byte[] der, OutputStream stream) throws IOException {
        try (Bio sink = JavaBio.of(stream);
                Bio base64 = Base64Bio.create()) {
            sink.puts("-----BEGIN CERTIFICATE-----\n");
            base64.push(sink);
            base64.outputStream().write(der);
            base64.flush();
            base64.pop();
            sink.puts("-----END CERTIFICATE-----\n");
        }
    }

    private static byte[] read(Path file) throws IOException {
        if (Files.isDirectory(file)) {
            throw new IOException(file + ": is a directory");
        }
        try (InputStream stream = Files.newInputStream(file)) {
            byte[] bytes = stream.readNBytes(LIMIT);
            if (stream.read() >= 0) {
                throw new IOException(file + " is larger than the limit of " + (LIMIT >> 20) + " MiB");
            }
            return bytes;
        }
    }
}
