package org.libcrypto4j.pki;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.URLEncoder;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Random;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.testing.Samples;

/** Whatever two files are joined, the load gives all that both give alone, or throws. */
class JoinedFilesTest {
    private static final String PEM = Fixtures.text("root.pem");

    @Test
    void noPairOfFormsLosesAnything() throws Exception {
        Map<String, byte[]> forms = readable();
        Map<String, List<String>> alone = new HashMap<>();
        for (Map.Entry<String, byte[]> form : forms.entrySet()) {
            alone.put(form.getKey(), Fixtures.contents(Bundle.read(form.getValue())));
        }
        forms.putAll(foreign());
        List<String> losses = new ArrayList<>();
        for (String first : forms.keySet()) {
            for (String second : forms.keySet()) {
                for (String between : List.of("", "\n", "\r", "\nand now another\n")) {
                    Optional<List<String>> loaded = load(join(
                            Objects.requireNonNull(forms.get(first)),
                            Samples.utf8(between),
                            Objects.requireNonNull(forms.get(second))));
                    if (loaded.isPresent() && !loaded.equals(both(alone.get(first), alone.get(second)))) {
                        losses.add(first + " + " + URLEncoder.encode(between, UTF_8) + " + " + second);
                    }
                }
            }
        }
        assertThat(losses).isEmpty();
    }

    @Test
    void eachForeignFormIsNamedWhenAlone() throws Exception {
        foreign()
                .forEach((name, bytes) -> assertThatThrownBy(() -> Bundle.read(bytes), name)
                        .isInstanceOf(PkiFormatException.class)
                        .hasMessageContaining(name.replaceFirst(" #.*", ""))
                        .hasMessageNotContaining("damaged"));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "The end\n-",
                "---",
                "Verify return code: 0 (ok)\n---",
                "The end\n-----",
                "Use an ssh-rsa key; openssl enc files start with Salted__.",
                "sha256/47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU=",
                "30\n0a\n10\u20ac, 20\u20ac",
                "\u3042\u3002\u305f\u3081\u3002\n\u3042\u3002"
            })
    void proseLoadsOnEitherSide(String prose) throws IOException {
        for (String text : List.of(PEM + prose, prose + "\n" + PEM)) {
            for (byte[] saved : List.of(text.getBytes(UTF_8), text.getBytes(UTF_16LE), text.getBytes(UTF_16BE))) {
                assertThat(Fixtures.contents(Bundle.read(saved))).isEqualTo(Fixtures.contentsOf("root.pem"));
            }
        }
    }

    @Test
    void aShortLineOfBase64ThatOpensWithTwoSlashesIsNoComment() throws IOException {
        String group = Samples.text(Fixtures.openssl("genpkey -genparam -algorithm DH -pkeyopt group:ffdhe2048"));
        String bare = group.replaceAll("-.*-|\n", "").replaceAll("(.{16})", "$1\n");

        assertThat(bare).contains("\n//");
        assertThatThrownBy(() -> Bundle.read(Samples.utf8(PEM + bare))).hasMessageContaining("outside any block");
    }

    @Test
    void aPageThatNeverEndsWrapsOnlyTheBlocksAfterIt() throws IOException {
        String page = "<!DOCTYPE html>\n<title>Sign in</title>\n";

        assertThat(Fixtures.contents(Bundle.read(Samples.utf8(page + PEM)))).isEqualTo(Fixtures.contentsOf("root.pem"));
        assertThatThrownBy(() -> Bundle.read(Samples.utf8(PEM + page))).hasMessageContaining("HTML");
    }

    @Test
    void base64ThatHoldsNoObjectIsProse() throws IOException {
        byte[] picture = new byte[200_000];
        new Random(1).nextBytes(picture);
        String page = "<html><img src=\"data:;base64," + Base64.getEncoder().encodeToString(picture) + "\">\n" + PEM
                + "</html>";

        assertThat(Fixtures.contents(Bundle.read(Samples.utf8(page)))).isEqualTo(Fixtures.contentsOf("root.pem"));
    }

    private static Map<String, byte[]> readable() throws IOException {
        Map<String, byte[]> forms = new LinkedHashMap<>();
        forms.put("PEM", Samples.utf8(PEM));
        forms.put("no final newline", Samples.utf8(PEM.strip()));
        forms.put("CR", Samples.utf8(PEM.replace('\n', '\r')));
        forms.put("UTF-16LE", ("\ufeff" + PEM).getBytes(UTF_16LE));
        forms.put("UTF-16BE", PEM.getBytes(UTF_16BE));
        forms.put("JSON", Samples.utf8("{\"pem\":\"" + PEM.replace("\n", "\\n") + "\"}"));
        forms.put("form field", Samples.utf8("pem=" + URLEncoder.encode(PEM, UTF_8)));
        forms.put("web page", Samples.utf8("<html>" + PEM.replace("\n", "<br>") + "</html>"));
        forms.put("mail", Samples.utf8(PEM.replaceAll("(?m)^", "> ")));
        forms.put("base64 of PEM", Base64.getEncoder().encode(Samples.utf8(PEM)));
        String key = " -in " + Fixtures.key("Ed25519");
        Map<String, byte[]> binary = new LinkedHashMap<>();
        binary.put("certificate", Fixtures.openssl("x509 -in leaf.pem -outform DER"));
        binary.put("small key", Fixtures.openssl("pkey -outform DER" + key));
        binary.put("small public key", Fixtures.openssl("pkey -pubout -outform DER" + key));
        binary.put("PKCS#7", Fixtures.openssl("crl2pkcs7 -in issuer.crl -certfile leaf.pem -outform DER"));
        binary.forEach((name, der) -> {
            forms.put(name, der);
            forms.put(name + " in base64", Base64.getEncoder().encode(der));
            forms.put(
                    name + " in narrow base64",
                    Base64.getMimeEncoder(20, Samples.utf8("\r\n  ")).encode(der));
            forms.put(
                    name + " in wide base64",
                    Base64.getEncoder().encodeToString(der).getBytes(UTF_16LE));
        });
        forms.put(
                "PKCS#12", Fixtures.openssl("pkcs12 -export -nokeys -in leaf.pem -certpbe NONE -nomac -passout pass:"));
        forms.put("MSBLOB", Fixtures.openssl("rsa -pubout -outform MSBLOB -in " + Fixtures.key("RSA")));
        forms.put("PVK", Fixtures.openssl("rsa -outform PVK -pvk-none -in " + Fixtures.key("RSA")));
        return forms;
    }

    /** By a word of the message that each gets alone. */
    private static Map<String, byte[]> foreign() throws IOException, GeneralSecurityException {
        String der = Base64.getEncoder().encodeToString(Fixtures.openssl("x509 -in leaf.pem -outform DER"));
        Map<String, byte[]> forms = new LinkedHashMap<>();
        forms.put(
                "Kubernetes #1", Samples.utf8("tls.crt: " + Base64.getEncoder().encodeToString(Samples.utf8(PEM))));
        forms.put("Kubernetes #2", Samples.utf8("CERTIFICATE=" + der));
        forms.put("OpenSSH public", Samples.utf8("ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAI" + "B".repeat(43) + " me"));
        forms.put("PuTTY", Samples.utf8("PuTTY-User-Key-File-3: ssh-ed25519\nEncryption: none\n"));
        forms.put("JSON Web Key", Samples.utf8("{\"kty\":\"oct\",\"k\":\"AAAA\"}"));
        forms.put("HTML", Samples.utf8("<html><body>Not found</body></html>"));
        forms.put("RTF", Samples.utf8("{\\rtf1\\ansi " + PEM.replace("\n", "\\par\n") + "}"));
        forms.put("encoded twice", PemBlock.of("CERTIFICATE", Samples.utf8(PEM)).toPem());
        forms.put("openssl enc #1", Fixtures.openssl("enc -aes128 -pbkdf2 -k x -in leaf.pem"));
        forms.put("openssl enc #2", Fixtures.openssl("enc -aes128 -pbkdf2 -k x -a -in leaf.pem"));
        forms.put("EC PARAMETERS", Fixtures.openssl("ecparam -name prime256v1 -outform DER"));
        String locked = Samples.text(Fixtures.openssl("ec -in leaf.key -aes128 -passout pass:secret"));
        forms.put("misspelt", Samples.utf8(locked.replace("-BEGIN ", "-begin ").replace("-END ", "-end ")));
        forms.put("SSH2", Samples.utf8("---- BEGIN SSH2 PUBLIC KEY ----\nAAAA\n---- END SSH2 PUBLIC KEY ----\n"));
        forms.put("bzip2", Samples.utf8("BZh11AY&SY\1\2"));
        forms.put("OCSP request", Fixtures.openssl("ocsp -issuer issuer.pem -cert leaf.pem -reqout /dev/stdout"));
        forms.put("OCSP request #2", Base64.getEncoder().encode(Objects.requireNonNull(forms.get("OCSP request"))));
        forms.put("1.2.3.4", HexFormat.of().parseHex("300c300706032a03040500040100"));
        forms.put("time-stamp request", Fixtures.openssl("ts -query -data leaf.pem -cert"));

        ByteArrayOutputStream gzip = new ByteArrayOutputStream();
        try (OutputStream out = new GZIPOutputStream(gzip)) {
            out.write(Samples.utf8(PEM));
        }
        forms.put("gzip", gzip.toByteArray());
        ByteArrayOutputStream zip = new ByteArrayOutputStream();
        try (ZipOutputStream out = new ZipOutputStream(zip)) {
            out.putNextEntry(new ZipEntry("root.pem"));
            out.write(Samples.utf8(PEM));
        }
        forms.put("ZIP", zip.toByteArray());
        ByteArrayOutputStream jks = new ByteArrayOutputStream();
        KeyStore store = KeyStore.getInstance("JKS");
        store.load(null, null);
        store.store(jks, "secret".toCharArray());
        forms.put("JKS", jks.toByteArray());
        return forms;
    }

    private static Optional<List<String>> load(byte[] input) throws IOException {
        try {
            return Optional.of(Fixtures.contents(Bundle.read(input)));
        } catch (PkiFormatException _) {
            return Optional.empty();
        }
    }

    private static Optional<List<String>> both(@Nullable List<String> first, @Nullable List<String> second) {
        return first == null || second == null
                ? Optional.empty()
                : Optional.of(Stream.concat(first.stream(), second.stream()).toList());
    }

    private static byte[] join(byte[]... parts) {
        ByteArrayOutputStream joined = new ByteArrayOutputStream();
        Arrays.stream(parts).forEach(joined::writeBytes);
        return joined.toByteArray();
    }
}
