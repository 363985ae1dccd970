package org.libcrypto4j.testing;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.internal.asn1.Der;
import org.libcrypto4j.pki.Bundle;
import org.libcrypto4j.pki.PemBlock;
import org.libcrypto4j.pki.Store;
import org.libcrypto4j.ui.UiMethod;

/**
 * A real PKCS#11 token: SoftHSM behind pkcs11-provider, as Debian 13 packages them. A test that asks for one is skipped
 * where they are missing; the container matrix insists that it runs on trixie.
 *
 * <p>SoftHSM reads its tokens once, and a login lasts for the process. So tests that only need a key share {@link
 * #shared()}, and those about PINs {@linkplain #create create} a token for a {@linkplain #java child JVM}.
 */
public final class SoftToken {
    public static final String PIN = "123456";

    /** The label of a P-256 key pair. */
    public static final String EC = "ec";

    /** The label of a 2048-bit RSA key pair. */
    public static final String RSA = "rsa";

    /** The label of a P-256 key pair that wants the PIN again for each signature. */
    public static final String ASKS_AGAIN = "again";

    private static final String VARIABLE = "SOFTHSM2_CONF";
    private static final String MODULE = "/usr/lib/softhsm/libsofthsm2.so";
    private static final String TOKEN = "test";

    /** The configuration for the {@code openssl} command, which must never ask. */
    private static final String WITH_PIN = "with-pin.cnf";

    private static @Nullable SoftToken shared;

    private final Path directory;

    private SoftToken(Path directory) {
        this.directory = directory;
    }

    /** The token of this JVM. */
    public static synchronized SoftToken shared() throws IOException {
        if (shared == null) {
            assumeInstalled();
            Path directory = Files.createTempDirectory("token");
            Runtime.getRuntime()
                    .addShutdownHook(
                            new Thread(() -> Command.of("rm", "-r", directory).succeed()));
            shared = create(directory);
            setenv(VARIABLE, shared.settings().toString());
        }
        return shared;
    }

    /** Makes a token with the three key pairs in an empty directory. */
    public static SoftToken create(Path directory) throws IOException {
        assumeInstalled();
        SoftToken token = new SoftToken(directory);
        Files.writeString(
                token.settings(),
                "directories.tokendir = " + Files.createDirectory(directory.resolve("tokens")) + "\n");
        Files.writeString(token.configuration(), """
                openssl_conf = init
                [init]
                providers = providers
                [providers]
                default = default_provider
                pkcs11 = token_provider
                [default_provider]
                activate = 1
                [token_provider]
                pkcs11-module-path = %s
                pkcs11-module-quirks = no-deinit no-operation-state
                activate = 1
                """.formatted(MODULE));
        Files.writeString(
                directory.resolve(WITH_PIN),
                Files.readString(token.configuration()) + "pkcs11-module-token-pin = " + PIN + "\n");
        token.run(Command.of("softhsm2-util", "--init-token", "--free", "--label", TOKEN)
                .with("--pin", PIN, "--so-pin", "654321"));
        token.tool("--keypairgen", "--key-type", "EC:prime256v1", "--label", EC, "--id", "01");
        token.tool("--keypairgen", "--key-type", "rsa:2048", "--label", RSA, "--id", "02");
        token.tool("--keypairgen", "--key-type", "EC:prime256v1", "--label", ASKS_AGAIN, "--id", "03", "--always-auth");
        return token;
    }

    /** In a child JVM, the token that {@link #java} gave it. */
    public static SoftToken inherited() {
        return new SoftToken(
                Objects.requireNonNull(Path.of(System.getenv(VARIABLE)).getParent()));
    }

    public static String uri(String label) {
        return "pkcs11:token=" + TOKEN + ";object=" + label + ";type=private";
    }

    /** The file that the provider takes in the place of a key. */
    public static byte[] standIn(String label) {
        int visibleString = 0x1a;
        int utf8String = 0x0c;
        byte[] der = Der.sequence(
                Der.element(visibleString, "PKCS#11 Provider URI v1.0".getBytes(UTF_8)),
                Der.element(utf8String, uri(label).getBytes(UTF_8)));
        return PemBlock.of("PKCS#11 PROVIDER URI", der).toPem();
    }

    /** A context with the default provider and the token's. */
    public LibraryContext context() throws IOException {
        return LibraryContext.builder().configuration(configuration()).build();
    }

    /** Loads a private key, with the right PIN. */
    public Bundle load(String label) throws IOException {
        try (UiMethod pin = UiMethod.fixed(PIN.toCharArray())) {
            return Store.of(uri(label)).context(context()).passphrase(pin).load();
        }
    }

    /** A file with a self-signed certificate for a key, for the host {@code localhost}. */
    public Path certificate(String label) {
        Path file = directory.resolve(label + ".pem");
        if (!Files.exists(file)) {
            run(Command.openssl("req", "-x509", "-key", uri(label), "-out", file)
                    .with("-subj", "/CN=localhost", "-addext", "subjectAltName=DNS:localhost")
                    .environment("OPENSSL_CONF", directory.resolve(WITH_PIN).toString()));
        }
        return file;
    }

    /** A child JVM that sees this token. */
    public Command java(Class<?> main) {
        return Command.java(main, "-XX:TieredStopAtLevel=1")
                .environment(VARIABLE, settings().toString());
    }

    /** Runs {@code pkcs11-tool}, logged in. */
    public Command.Result tool(Object... arguments) {
        return run(Command.of("pkcs11-tool", "--module", MODULE, "--token-label", TOKEN, "--login", "--pin", PIN)
                .with(arguments));
    }

    private Command.Result run(Command command) {
        return command.environment(VARIABLE, settings().toString()).succeed();
    }

    private Path settings() {
        return directory.resolve("softhsm2.conf");
    }

    /** OpenSSL's configuration file, whose last section is the provider's. */
    public Path configuration() {
        return directory.resolve("openssl.cnf");
    }

    private static void assumeInstalled() {
        assumeTrue(
                Files.exists(Path.of(MODULE))
                        && Command.openssl("list", "-providers", "-provider", "pkcs11")
                                        .run()
                                        .exitCode()
                                == 0,
                "needs softhsm2, opensc and pkcs11-provider");
    }

    /** SoftHSM has no other way to be told where its settings are. */
    private static void setenv(String name, String value) {
        Linker linker = Linker.nativeLinker();
        try (Arena arena = Arena.ofConfined()) {
            int result = (int) linker.downcallHandle(
                            linker.defaultLookup().findOrThrow("setenv"),
                            FunctionDescriptor.of(JAVA_INT, ADDRESS, ADDRESS, JAVA_INT))
                    .invokeExact(arena.allocateFrom(name), arena.allocateFrom(value), 1);
            assertThat(result).isZero();
        } catch (Throwable t) {
            throw new AssertionError("Cannot set " + name, t);
        }
    }
}
