package org.libcrypto4j.safety;

import static org.assertj.core.api.Assertions.assertThat;
import static org.libcrypto4j.safety.Scenario.failing;
import static org.libcrypto4j.testing.Samples.utf8;

import java.io.EOFException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.bio.MemoryBio;
import org.libcrypto4j.pki.Bundle;
import org.libcrypto4j.pki.Certificate;
import org.libcrypto4j.pki.Decoder;
import org.libcrypto4j.pki.DecoderContext;
import org.libcrypto4j.pki.Key;
import org.libcrypto4j.pki.KeyDecoder;
import org.libcrypto4j.pki.KeyEncoder;
import org.libcrypto4j.pki.PassphraseException;
import org.libcrypto4j.pki.PemBlock;
import org.libcrypto4j.pki.PkiObject;
import org.libcrypto4j.pki.Store;
import org.libcrypto4j.testing.Command;
import org.libcrypto4j.testing.Samples;
import org.libcrypto4j.ui.UiHandler;
import org.libcrypto4j.ui.UiMethod;
import org.libcrypto4j.ui.UiString;
import org.libcrypto4j.x509.Holder;

final class PkiScenarios {
    private static final String PASSPHRASE = "pass:secret";

    private PkiScenarios() {}

    static List<Scenario> all(Path directory) throws IOException {
        Path key = Files.write(directory.resolve("key.pem"), Documents.KEY);
        Path certificate = Files.write(directory.resolve("certificate.pem"), Documents.CERTIFICATE);
        byte[] der = openssl("pkey", "-in", key, "-outform", "DER");
        byte[] shuffled =
                Files.readAllBytes(Holder.write(directory, Holder.SERVER.chain().reversed()));
        List<Scenario> all = new ArrayList<>(List.of(
                opening("a certificate", Documents.CERTIFICATE),
                opening("a request", openssl("req", "-new", "-key", key, "-subj", "/CN=request")),
                opening("a DER key", der),
                opening("an RSA key", openssl("genrsa", "-traditional", "1024")),
                opening("PKCS#7", openssl("crl2pkcs7", "-nocrl", "-certfile", certificate)),
                opening("a CRL", crl(key, certificate)),
                new Scenario("generating and encoding", PkiScenarios::generateAndEncode),
                new Scenario("the JDK's objects", PkiScenarios::throughJdk),
                new Scenario("a chain", () -> order(shuffled)),
                new Scenario(
                        "a store",
                        () -> Store.of(certificate.toUri().toString()).load().close()),
                new Scenario("a decoder context", () -> decode(der, _ -> true)),
                new Scenario("the decoders", () -> Decoder.list().forEach(Decoder::settableParameters)),
                failing("a constructor that throws", EOFException.class, () -> decode(der, PkiScenarios::giveUp)),
                failing("noise", IOException.class, () -> Bundle.read(Samples.random(500))),
                failing("a cut key", IOException.class, () -> Key.fromDer(Arrays.copyOf(der, 50))),
                failing("a cut certificate", IOException.class, () -> Certificate.fromDer(Arrays.copyOf(der, 50))),
                failing("a bad block after a good one", IOException.class, () -> readDamaged(certificate)),
                failing("an unknown group", IOException.class, () -> Key.generate("EC", "none")),
                failing("a missing store", IOException.class, Store.of(directory + "/missing")::load)));
        addLocked(all, "PKCS#8", Documents.LOCKED_KEY);
        addLocked(all, "traditional PEM", openssl("ec", "-in", key, "-aes128", "-passout", PASSPHRASE));
        addLocked(
                all,
                "PKCS#12",
                openssl("pkcs12", "-export", "-inkey", key, "-in", certificate, "-passout", PASSPHRASE));
        return all;
    }

    private static void addLocked(List<Scenario> all, String format, byte[] file) {
        UiHandler wrong = string -> ((UiString.Prompt) string).answer(utf8("wrong"));
        all.add(opening("locked " + format, file));
        all.add(failing(format + ", wrong", PassphraseException.class, () -> open(file, wrong)));
        all.add(failing(format + ", cancelled", PassphraseException.class, () -> open(file, UiString::cancel)));
        all.add(failing(format + ", unasked", PassphraseException.class, () -> Bundle.read(file)));
        all.add(failing(format + ", thrown", EOFException.class, () -> open(file, PkiScenarios::giveUp)));
    }

    private static Scenario opening(String name, byte[] file) {
        return new Scenario(name, () -> open(file, UiScenarios::answer));
    }

    private static byte[] openssl(Object... arguments) {
        return Command.openssl(arguments).succeed().bytes();
    }

    private static byte[] crl(Path key, Path certificate) throws IOException {
        Path index = Files.writeString(key.resolveSibling("index"), "");
        Path settings = Files.writeString(index.resolveSibling("ca.cnf"), "[authority]\ndatabase=" + index + "\n");
        return Command.openssl(
                        "ca", "-gencrl", "-config", settings, "-name", "authority", "-crldays", 1, "-md", "sha256")
                .with("-keyfile", key, "-cert", certificate)
                .succeed()
                .bytes();
    }

    private static boolean giveUp(Object unused) throws IOException {
        throw new EOFException();
    }

    private static void open(byte[] file, UiHandler handler) throws IOException {
        try (UiMethod passphrase = UiMethod.of("passphrase", handler);
                Bio source = MemoryBio.of(file);
                Bundle bundle = Bundle.read(source, passphrase)) {
            assertThat(bundle.objects()).isNotEmpty();
            for (PkiObject object : bundle.objects()) {
                assertThat(List.of(object.toDer(), object.toPem(), object.toString()))
                        .doesNotContainNull();
            }
        }
    }

    private static void order(byte[] file) throws IOException {
        try (Bundle bundle = Bundle.read(file)) {
            assertThat(bundle.chain()).isEqualTo(Holder.SERVER.chain());
        }
    }

    private static void readDamaged(Path certificate) throws IOException {
        Bundle.read(utf8(Files.readString(certificate)
                + Samples.text(PemBlock.of("CERTIFICATE", new byte[9]).toPem())));
    }

    private static void generateAndEncode() throws IOException {
        try (Key key = Key.generate("EC", "P-256");
                Key publicKey = key.publicKey();
                UiMethod passphrase = UiMethod.of("passphrase", UiScenarios::answer)) {
            byte[] locked = KeyEncoder.pem().encrypt("AES-128-CBC", passphrase).encode(key);
            try (Key decoded = KeyDecoder.create().passphrase(passphrase).decode(locked)) {
                assertThat(decoded.toDer()).isEqualTo(key.toDer());
            }
            assertThat(KeyEncoder.text().encode(publicKey)).asString().contains("P-256");
        }
    }

    private static void throughJdk() throws Exception {
        try (Bundle keys = Bundle.read(Documents.KEY);
                Bundle certificates = Bundle.read(Documents.CERTIFICATE);
                Key key = Key.of(keys.privateKey().toJdkPrivateKey());
                Certificate certificate =
                        Certificate.of(certificates.certificate().toJdk());
                Key publicKey = certificate.publicKey()) {
            assertThat(certificate.matches(key)).isTrue();
            assertThat(certificate.subject()).isEqualTo(certificate.issuer());
            assertThat(certificate.notBefore()).isBefore(certificate.notAfter());
            assertThat(certificate.serialNumber()).isPositive();
            assertThat(publicKey.group()).isPresent();
        }
    }

    private static void decode(byte[] der, DecoderContext.Constructor constructor) throws IOException {
        try (DecoderContext context = DecoderContext.create()) {
            context.inputType("DER").add(Decoder.fetch("EC", "input=der,structure=type-specific"));
            context.onCleanup(() -> {}).decode(der, constructor);
        }
    }
}
