package org.libcrypto4j.examples;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.concurrent.Callable;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.libcrypto4j.pki.Bundle;
import org.libcrypto4j.pki.Certificate;
import org.libcrypto4j.pki.CertificateRequest;
import org.libcrypto4j.pki.Crl;
import org.libcrypto4j.pki.Key;
import org.libcrypto4j.pki.PkiObject;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** Opens any key or certificate file, and prints {@code KIND SHA256 DESCRIPTION} for each object. */
@Command(name = "inspect", description = "Lists the certificates, requests, CRLs and keys in a file of any format.")
final class Inspect implements Callable<Integer> {
    /** Controls, line separators, and format characters such as those that reverse text. */
    private static final Pattern UNPRINTABLE = Pattern.compile("[\\p{Cc}\\p{Cf}\\p{Zl}\\p{Zp}]");

    @Parameters(paramLabel = "FILE", description = "PEM, DER, PKCS#7 or PKCS#12.")
    Path file = Path.of("");

    @Mixin
    PassIn passin = new PassIn();

    @Override
    public Integer call() throws IOException, NoSuchAlgorithmException {
        try (Bundle bundle = passin.read(reader -> reader.read(file))) {
            for (PkiObject object : bundle.objects()) {
                System.out.println(escape(describe(object)));
            }
        }
        if (System.out.checkError()) {
            throw new IOException("Cannot write to standard output");
        }
        return 0;
    }

    private static String describe(PkiObject object) throws IOException, NoSuchAlgorithmException {
        return switch (object) {
            case Certificate certificate -> line("certificate", certificate, certificate.subject());
            case CertificateRequest request -> line("request", request, request.subject());
            case Crl crl -> line("crl", crl, crl.issuer());
            case Key key -> {
                try (Key half = key.publicKey()) {
                    String size = key.group().orElse(key.bits() + " bits");
                    yield line(key.isPrivate() ? "private-key" : "public-key", half, key.algorithm() + " " + size);
                }
            }
        };
    }

    private static String line(String kind, PkiObject hashed, String description)
            throws IOException, NoSuchAlgorithmException {
        String digest =
                HexFormat.of().formatHex(MessageDigest.getInstance("SHA-256").digest(hashed.toDer()));
        return kind + " " + digest + " " + (description.isEmpty() ? "(no name)" : description);
    }

    /** As RFC 2253 does: a backslash and two hex digits for each byte of UTF-8. */
    private static String escape(String text) {
        HexFormat hex = HexFormat.of().withPrefix("\\").withUpperCase();
        return UNPRINTABLE
                .matcher(text)
                .replaceAll(match ->
                        Matcher.quoteReplacement(hex.formatHex(match.group().getBytes(UTF_8))));
    }
}
