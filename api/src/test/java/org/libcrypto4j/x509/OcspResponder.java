package org.libcrypto4j.x509;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.libcrypto4j.testing.Command;

/** {@code openssl ocsp} as the responder of a subject's issuer, over files. */
public final class OcspResponder {
    private OcspResponder() {}

    /** {@code status} is the letter for the subject in the CA's index: V for valid, R for revoked. */
    public static byte[] answer(
            Path directory, byte[] request, Holder subject, String status, Holder signer, Object... options)
            throws IOException {
        String line = "%s\t491231235959Z\t%s\t%X\tunknown\t/CN=any\n"
                .formatted(
                        status,
                        status.equals("R") ? "200101000000Z" : "",
                        subject.certificate().serialNumber());
        Path index = Files.writeString(directory.resolve("index"), line);
        Path response = directory.resolve("response.der");
        Command.openssl(
                        "ocsp",
                        "-index",
                        index,
                        "-CA",
                        Holder.write(directory, subject.chain().subList(1, 2)),
                        "-rsigner",
                        signer.file(directory))
                .with("-reqin", Files.write(directory.resolve("request.der"), request), "-respout", response)
                .with("-noverify")
                .with(options)
                .succeed();
        return Files.readAllBytes(response);
    }
}
