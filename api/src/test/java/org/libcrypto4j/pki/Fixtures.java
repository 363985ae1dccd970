package org.libcrypto4j.pki;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import org.libcrypto4j.testing.Command;
import org.libcrypto4j.testing.Samples;
import org.libcrypto4j.ui.UiMethod;
import org.libcrypto4j.ui.UiString;

/** A root, an intermediate and a leaf with its key, request and a CRL, all made once by the {@code openssl} command. */
final class Fixtures {
    static final Path DIRECTORY = create();

    private static final Map<String, Path> KEYS = new ConcurrentHashMap<>();

    static {
        String newKey = "req -newkey ec -pkeyopt group:P-256 -nodes ";
        openssl(newKey + "-x509 -subj /CN=Root -keyout root.key -out root.pem");
        openssl(newKey + "-x509 -subj /CN=Issuer -CA root.pem -CAkey root.key -keyout issuer.key -out issuer.pem");
        openssl(newKey + "-subj /O=Example/CN=leaf -keyout leaf.key -out leaf.csr");
        openssl("x509 -req -in leaf.csr -CA issuer.pem -CAkey issuer.key -set_serial 0x80ff -days 30 -out leaf.pem");
        write("index", "");
        write("ca.cnf", "[ca]\ndefault_ca=own\n[own]\ndatabase=index\ndefault_md=sha256\n");
        openssl("ca -config ca.cnf -gencrl -crldays 7 -cert issuer.pem -keyfile issuer.key -out issuer.crl");
        write("chain.pem", text("issuer.pem") + text("root.pem"));
    }

    private Fixtures() {}

    /** Runs {@code openssl} among the fixtures, with arguments separated by spaces, and gives its output. */
    static byte[] openssl(String arguments) {
        return command(arguments).succeed().bytes();
    }

    static byte[] openssl(String arguments, byte[] input) {
        return command(arguments).input(input).succeed().bytes();
    }

    static Command command(String arguments) {
        return Command.openssl((Object[]) arguments.split(" ")).in(DIRECTORY);
    }

    /** A PKCS#8 file with a key of this type. */
    static Path key(String algorithm) {
        return KEYS.computeIfAbsent(algorithm, _ -> {
            String how = switch (algorithm) {
                case "EC" -> "-algorithm EC -pkeyopt group:P-256";
                case "DSA" -> "-paramfile " + write("dsa.params", Samples.text(openssl("dsaparam 1024")));
                default -> "-algorithm " + algorithm;
            };
            return write(algorithm + ".key", Samples.text(openssl("genpkey " + how)));
        });
    }

    /** Each object's DER in hex, to compare bundles by. Closes the bundle. */
    static List<String> contents(Bundle bundle) throws IOException {
        try (bundle) {
            List<String> contents = new ArrayList<>();
            for (PkiObject object : bundle.objects()) {
                contents.add(HexFormat.of().formatHex(object.toDer()));
            }
            return contents;
        }
    }

    /** The {@link #contents} of fixture files, one after another. */
    static List<String> contentsOf(String... names) throws IOException {
        List<String> contents = new ArrayList<>();
        for (String name : names) {
            contents.addAll(contents(Bundle.read(path(name))));
        }
        return contents;
    }

    static Bundle read(byte[] input, String passphrase) throws IOException {
        try (UiMethod method = UiMethod.fixed(passphrase.toCharArray())) {
            return Bundle.read(input, method);
        }
    }

    /** A method that gives {@code passphrase}, and counts the questions. */
    static UiMethod counting(AtomicInteger questions, String passphrase) {
        return UiMethod.of("counting", string -> {
            if (string instanceof UiString.Prompt prompt) {
                questions.incrementAndGet();
                prompt.answer(passphrase.toCharArray());
            }
        });
    }

    static Path path(String name) {
        return DIRECTORY.resolve(name);
    }

    static String text(String name) {
        return Samples.text(bytes(name));
    }

    static byte[] bytes(String name) {
        try {
            return Files.readAllBytes(path(name));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    static Path write(String name, String text) {
        try {
            return Files.writeString(path(name), text);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static Path create() {
        try {
            Path directory = Files.createTempDirectory("pki");
            Runtime.getRuntime()
                    .addShutdownHook(
                            new Thread(() -> Command.of("rm", "-r", directory).succeed()));
            return directory;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
