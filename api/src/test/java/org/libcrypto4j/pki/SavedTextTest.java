package org.libcrypto4j.pki;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_32BE;
import static java.nio.charset.StandardCharsets.UTF_32LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.junit.jupiter.api.Named.named;

import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.testing.Samples;
import org.libcrypto4j.ui.UiMethod;

/** PEM as people really save it. */
class SavedTextTest {
    private static final String ENCRYPTED =
            Samples.text(Fixtures.openssl("ec -in leaf.key -aes128 -passout pass:secret"))
                    + Samples.text(Fixtures.openssl("ec -in leaf.key -des3 -passout pass:secret"));
    private static final String CLEAN =
            Fixtures.text("leaf.pem") + ENCRYPTED + Fixtures.text("leaf.key") + Fixtures.text("chain.pem");

    static Stream<Named<Function<String, byte[]>>> encodings() {
        return Stream.of(
                named("UTF-8 with a mark", text -> ("\ufeff" + text).getBytes(UTF_8)),
                named(
                        "a mark on each block",
                        text -> text.replace("-----BEGIN", "\ufeff-----BEGIN").getBytes(UTF_8)),
                named("UTF-16LE", text -> ("\ufeff" + text.replace("\n", "\r\n")).getBytes(UTF_16LE)),
                named("UTF-16BE", text -> ("\ufeff" + text).getBytes(UTF_16BE)),
                named("UTF-16 without a mark", text -> text.getBytes(UTF_16LE)),
                named("UTF-32", text -> ("\ufeff" + text).getBytes(UTF_32LE)),
                named("UTF-32 without a mark", text -> text.getBytes(UTF_32BE)),
                named("UTF-16 appended to ASCII", text -> {
                    int split = text.lastIndexOf("-----BEGIN");
                    String wide = new String(("\ufeff" + text.substring(split)).getBytes(UTF_16LE), ISO_8859_1);
                    return (text.substring(0, split) + wide).getBytes(ISO_8859_1);
                }),
                named("Latin-1", text -> ("Zürich\n" + text.replace(" ", "\u00a0")).getBytes(ISO_8859_1)),
                named("base64 again", text -> Base64.getEncoder().encode(text.getBytes(UTF_8))));
    }

    static Stream<Named<UnaryOperator<String>>> edits() {
        return Stream.of(
                named("CR LF", text -> text.replace("\n", "\r\n")),
                named("CR", text -> text.replace("\n", "\r")),
                named("CR CR LF", text -> text.replace("\n", "\r\r\n")),
                named("line separator", text -> text.replace("\n", "\u2028")),
                named("double spaced", text -> text.replace("\n", "\n\n")),
                named("trailing blanks", text -> text.replace("\n", " \t\n")),
                named("no final newline", String::strip),
                named("a final NUL", text -> text + "\0"),
                named("YAML", text -> "---\ntls:\n  pem: |\n" + text.indent(4) + "other: 1\n"),
                named("text block", text -> "String pem = \"\"\"\n" + text.indent(8) + "        \"\"\";\n"),
                named("no-break spaces", text -> text.indent(2).replace(" ", "\u00a0")),
                named("one line", text -> text.replace("\n", " ")),
                named("no line ends", text -> text.replace("\n", "")),
                named("no white space", text -> text.replaceAll("\\s", "")),
                named("a word a line", text -> text.replace(" ", "\n")),
                named("narrow", text -> text.replaceAll("(?m)^([\\w+/]{7})([\\w+/]{30})", "$1\n$2\n")),
                named("unwrapped", text -> text.replaceAll("([\\w+/]{64})\n(?!-)", "$1")),
                named(
                        "no padding",
                        text -> text.replace(ENCRYPTED, "@").replace("=", "").replace("@", ENCRYPTED)),
                named("variable", text -> "export PEM=\"" + text.replace("\n", "\\n") + "\"\n"),
                named("variable on one line", text -> "export PEM='" + text.replace("\n", " ") + "'\n"),
                named("escaped twice", text -> text.replace("\n", "\\\\n")),
                named(
                        "JSON",
                        text -> "{\"pem\": \"" + text.replace("\n", "\\r\\n").replace("/", "\\/") + "\"}"),
                named(
                        "JSON with codes",
                        text -> text.replace("\n", "\\n")
                                .replace("+", "\\u002B")
                                .replace("=", "\\u003d")),
                named("JSON lines", text -> "[\"" + text.replace("\n", "\",\n \"") + "\"]"),
                named("concatenation", text -> "\"" + text.replace("\n", "\\n\" +\n    \"") + "\";"),
                named("properties", text -> "pem=" + text.replace("\n", "\\n\\\n  ")),
                named("URL", text -> java.net.URLEncoder.encode(text, UTF_8).replace("+", "%20")),
                named("XML", text -> "<pem>" + text.replace("\n", "&#13;&#xA;").replace("+", "&#43;") + "</pem>"),
                named("web page", text -> "<html><p>" + text.replace("\n", "<br>\n") + "</p></html>"),
                named("quoted mail", text -> "You wrote:\n> " + text.replace("\n", "\n> ")),
                named("one long dash", text -> text.replace("-----", "\u2013")),
                named("typeset closing dashes", text -> text.replace("-----\n", "\u2014\u2013\n")),
                named("no-break hyphens", text -> text.replace("-", "\u2011")),
                named(
                        "unseen marks",
                        text -> text.replace("\n", "\n\u200e\u202f").replace("MI", "M\u00adI")),
                named("form field", text -> "pem=" + java.net.URLEncoder.encode(text, UTF_8)),
                named("single quotes", text -> "'" + text.replace("\n", "\\n' +\n  '") + "';"),
                named("C macro", text -> "#define PEM \\\n\"" + text.replace("\n", "\\n\" \\\n  \"") + "\""),
                named("typeset dashes", text -> text.replace("-----", "\u2014\u2013")),
                named(
                        "comments",
                        text -> text.replace("-----BEGIN", "# Label: \"it's\" 100%\n\n-----BEGIN") + "done\n"),
                named("s_client", text -> text.replace("-----BEGIN", "0 s:CN = a\n---\n-----BEGIN") + "---\n"),
                named(
                        "advice",
                        text -> "Copy from -----BEGIN CERTIFICATE----- to \"-----END CERTIFICATE-----\".\n" + text),
                named("a block commented out", text -> Fixtures.text("root.pem").replaceAll("(?m)^", "# ") + text),
                named(
                        "a variable commented out",
                        text -> "#OLD=" + Fixtures.text("chain.pem").replace("\n", "\\n") + "\n" + text),
                named("x509 -text", text -> Samples.text(Fixtures.openssl("x509 -in leaf.pem -text -noout")) + text),
                named("curve first", text -> Samples.text(Fixtures.openssl("ecparam -name prime256v1")) + text));
    }

    @ParameterizedTest
    @MethodSource("encodings")
    void anyEncodingGivesTheSameObjects(Function<String, byte[]> encode) throws IOException {
        assertThat(Fixtures.contents(Fixtures.read(encode.apply(CLEAN), "secret")))
                .isEqualTo(
                        Fixtures.contentsOf("leaf.pem", "leaf.key", "leaf.key", "leaf.key", "issuer.pem", "root.pem"));
    }

    @ParameterizedTest
    @MethodSource("edits")
    void anyLayoutGivesTheSameObjects(UnaryOperator<String> edit) throws IOException {
        anyEncodingGivesTheSameObjects(edit.andThen(Samples::utf8));
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-16", "UTF-16LE", "UTF-16BE", "UTF-32LE", "windows-1252"})
    void typesetTextLoadsInAnyEncoding(String charset) throws IOException {
        anyEncodingGivesTheSameObjects(text -> ("Z\u00fcrich \u2013 keys\n" + text)
                .replace("-----", "\u2014\u2013")
                .replace(" ", "\u00a0")
                .getBytes(Charset.forName(charset)));
    }

    @ParameterizedTest
    @CsvSource({"UTF-8,''", "UTF-16LE,''", "UTF-16BE,''", "UTF-8,'> '"})
    void aBodyWithoutItsMarkersLoads(String charset, String margin) throws IOException {
        byte[] body = Fixtures.text("leaf.pem")
                .replaceAll("-----.*\n", "")
                .replaceAll("(?m)^", margin)
                .getBytes(Charset.forName(charset));

        assertThat(Fixtures.contents(Bundle.read(body))).isEqualTo(Fixtures.contentsOf("leaf.pem"));
        assertThat(Bundle.reader().readBlocks(body).getFirst().toPem()).isEqualTo(Fixtures.bytes("leaf.pem"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"x509 -in root.pem", "pkey -in leaf.key", "pkey -pubout -in leaf.key"})
    void derJoinedToPemIsNeverSkipped(String command) {
        String der = new String(Fixtures.openssl(command + " -outform DER"), ISO_8859_1);
        String pem = Fixtures.text("leaf.pem");

        for (String joined : List.of(pem + der, der + pem, pem + der + pem)) {
            assertThatThrownBy(() -> Bundle.read(joined.getBytes(ISO_8859_1)))
                    .hasMessageContaining("joins DER and PEM");
        }
    }

    @Test
    void aBlockThatLostBothMarkersIsNeverSkipped() {
        String first = Fixtures.text("leaf.pem");
        String text =
                first + Fixtures.text("root.pem").replace("BEGIN", "Begin").replace("END ", "End ");

        assertThatThrownBy(() -> Bundle.read(Samples.utf8(text)))
                .hasMessageContaining("line " + (first.lines().count() + 2) + ": this base64 is outside any block");
    }

    @Test
    void whatIsNotUndoneIsNamed() {
        String pem = Fixtures.text("leaf.pem");
        Map.of(
                        "data:\n  tls.crt: " + Base64.getEncoder().encodeToString(Samples.utf8(pem)),
                        "Kubernetes secret",
                        pem.replaceAll("(?m)^", " * "),
                        "the character * is not base64 on line 2",
                        pem.toLowerCase(Locale.ROOT),
                        "BEGIN line is misspelt",
                        "Content-Type: application/pkcs7-mime\n\nMIAG\n",
                        "S/MIME")
                .forEach((text, cause) -> assertThatThrownBy(() -> Bundle.read(Samples.utf8(text)))
                        .hasMessageContaining(cause));
    }

    @Test
    void aNetscapeSequenceLoads() throws IOException {
        assertThat(Fixtures.contents(Bundle.read(Fixtures.openssl("nseq -toseq -in chain.pem"))))
                .isEqualTo(Fixtures.contentsOf("issuer.pem", "root.pem"));
    }

    static Stream<Named<UnaryOperator<String>>> damage() {
        return Stream.of(
                named("a stray character", block -> block.replaceFirst("\nMII", "\nM*I")),
                named("a lost character", block -> block.replaceFirst("\nMII", "\nMI")),
                named("a lost line", block -> block.replaceFirst("(\n.{64})\n.{64}", "$1")),
                named("a doubled line", block -> block.replaceFirst("(\n.{64})(\n.{64})", "$1$2$2")),
                named("no END", block -> block.replace("-----END CERTIFICATE-----\n", "")),
                named("another END", block -> block.replace("END CERTIFICATE", "END X509 CRL")),
                named("half a BEGIN", block -> block.replace("BEGIN CERTIFICATE-----", "BEGIN CERT")),
                named("no body", block -> block.replaceAll("(?m)^[^-].*\n", "")),
                named(
                        "other content",
                        _ -> Samples.text(
                                PemBlock.of("CERTIFICATE", Samples.random(90)).toPem())));
    }

    @ParameterizedTest
    @MethodSource("damage")
    void aDamagedBlockIsAnErrorWithItsLine(UnaryOperator<String> damage) {
        String first = Fixtures.text("leaf.pem");
        int line = (int) first.lines().count() + 1;
        String text = first + damage.apply(Fixtures.text("issuer.pem")) + Fixtures.text("root.pem");

        for (byte[] saved :
                List.of(Samples.utf8(text), text.replace("\n", "\r\n").getBytes(UTF_16))) {
            assertThatThrownBy(() -> Bundle.read(saved))
                    .hasMessageContaining("line " + line + ": ")
                    .isInstanceOfSatisfying(
                            PkiFormatException.class, e -> assertThat(e.line()).hasValue(line));
        }
    }

    @Test
    void aLostBeginLineIsAnError() {
        String text =
                Fixtures.text("leaf.pem") + Fixtures.text("root.pem").replace("-----BEGIN CERTIFICATE-----\n", "");

        assertThatThrownBy(() -> Bundle.read(Samples.utf8(text)))
                .hasMessageContaining("line " + text.lines().count() + ": this END line has no BEGIN");
    }

    @Test
    void aBundleCutAnywhereInsideABlockIsAnError() {
        byte[] whole = Fixtures.bytes("chain.pem");

        int first = Fixtures.bytes("issuer.pem").length;
        for (int length = first + 1; length < whole.length - "---\n".length(); length++) {
            // Three dashes also part the documents of YAML.
            if (length == first + "---".length()) {
                continue;
            }
            byte[] cut = Arrays.copyOf(whole, length);
            assertThatThrownBy(() -> Bundle.read(cut), "at %d", length).isInstanceOf(PkiFormatException.class);
        }
    }

    @Test
    void noMessageShowsKeyMaterial() {
        String pem = Fixtures.text(Fixtures.key("Ed25519").toString());
        String secret = pem.lines().toList().get(1).substring(24, 34);

        for (String text : List.of(pem, pem.replace("\n", " "), pem.replace("\n", ""))) {
            for (int i = 0; i + 5 < text.length(); i++) {
                byte[] damaged = Samples.utf8(text.substring(0, i) + text.substring(i + 5));
                Throwable thrown = catchThrowable(() -> Bundle.read(damaged).close());
                if (thrown != null) {
                    assertThat(thrown).isInstanceOf(PkiFormatException.class).hasMessageNotContaining(secret);
                }
            }
        }
    }

    @Test
    void strictModeAcceptsWhatOpenSslAccepts() throws IOException {
        String pem = Fixtures.text("leaf.pem");
        List<UnaryOperator<String>> edits =
                new ArrayList<>(edits().map(Named::getPayload).toList().subList(0, 21));
        edits.addAll(damage().map(Named::getPayload).toList());
        edits.add(text -> "\ufeff" + text);
        edits.add(text -> text.replace("CERTIFICATE", "X509 CERTIFICATE"));
        edits.add(text -> text.replace("CERTIFICATE", "X509 CRL"));
        Set<Boolean> outcomes = new HashSet<>();

        for (UnaryOperator<String> edit : edits) {
            Path file = Fixtures.write("strict.pem", edit.apply(pem));
            boolean accepted = Fixtures.command("x509 -noout -inform PEM -in " + file)
                            .run()
                            .exitCode()
                    == 0;
            outcomes.add(accepted);

            assertThat(catchThrowable(() -> Bundle.reader().strict().read(file).close()) == null)
                    .as(Files.readString(file))
                    .isEqualTo(accepted);
        }
        assertThat(outcomes).hasSize(2);
    }

    @Test
    void strictModeReadsKeysAndNamesLines() throws IOException {
        try (UiMethod secret = UiMethod.fixed("secret".toCharArray())) {
            BundleReader strict = Bundle.reader().strict().passphrase(secret);

            assertThat(Fixtures.contents(strict.read(Samples.utf8(CLEAN))))
                    .isEqualTo(Fixtures.contents(Bundle.read(Samples.utf8(CLEAN), secret)));
            assertThatThrownBy(() -> strict.read(Samples.utf8(CLEAN + "\n-----BEGIN CERTIFICATE-----\nMII\n")))
                    .hasMessageContaining("line " + (CLEAN.lines().count() + 2) + ": OpenSSL refuses");
        }
    }

    /** At these sizes a quadratic scan would run for hours. */
    @ParameterizedTest
    @ValueSource(
            strings = {
                "-",
                "\r",
                "\\",
                " ",
                "\" ",
                "a -----BEGIN A----- ",
                "#---BEGIN",
                "-----BEGIN A-----QUJD-----END A-----"
            })
    void aLongRunOfOneThingIsScannedOnce(String unit) throws IOException {
        String text = "-\\n" + unit.repeat((4 << 20) / unit.length()) + "\n" + Fixtures.text("leaf.pem");

        assertThat(Bundle.reader().readBlocks(Samples.utf8(text)).getLast().toPem())
                .isEqualTo(Fixtures.bytes("leaf.pem"));
    }
}
