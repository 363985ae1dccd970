package org.libcrypto4j.bindings;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.libcrypto4j.testing.CCompiler;
import org.libcrypto4j.testing.Command;
import org.libcrypto4j.testing.Tools;

/** A library is loaded once in a process, so each case has a JVM of its own. */
class LoaderTest {
    private static final String PROPERTY = "-Dlibcrypto4j.library=";
    private static final String VARIABLE = "LIBCRYPTO4J_LIBRARY";
    private static final String REFUSED = "java.lang.UnsatisfiedLinkError: ";

    @TempDir
    Path directory;

    @Test
    void findsTheSystemLibraryByItsVersionedNameWithoutAWarning() {
        Command.Result result = probe("location").environment(VARIABLE, "").succeed();

        assertThat(result.text()).matches("libcrypto\\.so\\.[34]\n");
        assertThat(result.errors()).isEmpty();
    }

    @Test
    void theVariableGivesThePath() throws IOException {
        Path copy = copyOfLibcrypto("from the variable.so");

        assertThat(output(probe("location").environment(VARIABLE, copy.toString())))
                .isEqualTo(copy.toString());
    }

    @Test
    void thePropertyOverridesTheVariable() throws IOException {
        Path copy = copyOfLibcrypto("property.so");

        assertThat(output(probe("location", PROPERTY + copy).environment(VARIABLE, "absent.so")))
                .isEqualTo(copy.toString());
    }

    @Test
    void aPathThatIsNotFoundIsNamedAndNothingElseIsLoaded() {
        Path absent = directory.resolve("absent.so");

        assertThat(output(probe("call", PROPERTY + absent)))
                .startsWith(REFUSED)
                .contains(absent + " (not found", "libcrypto4j.library", VARIABLE);
    }

    @Test
    @Tag("compiler")
    void aCopyWhoseCallsAPreloadedOneWouldTakeIsRefused() throws IOException {
        Tools.require("readelf");
        Path copy = copyOfLibcrypto("copy.so");
        String system = mapped("libcrypto").getFirst().toString();
        boolean bindsLate = Command.of("readelf", "-rW", copy).succeed().text().contains(" CRYPTO_malloc");

        assertThat(output(probe("location", PROPERTY + copy).environment("LD_PRELOAD", system)))
                .contains(bindsLate ? "another libcrypto is preloaded" : copy.toString());
        assertThat(output(probe("location", PROPERTY + copy).environment("LD_PRELOAD", copy + ":" + system)))
                .isEqualTo(copy.toString());
    }

    @Test
    void anotherLibraryIsRefused() {
        assertThat(output(probe("call", PROPERTY + "libm.so.6"))).contains(REFUSED, "libm.so.6 (not libcrypto");
    }

    @Test
    void theUnversionedLibraryOfMacOsIsNeverOpened() {
        assertThat(output(probe("call", PROPERTY + "/usr/lib/libcrypto.dylib")))
                .contains(REFUSED, "aborts the process");
    }

    @Test
    @Tag("compiler")
    void aVersionBefore3IsRefusedByNumber() {
        Path old = CCompiler.versionStub(directory.resolve("old.so"), "0x1010117f");

        assertThat(output(probe("call", PROPERTY + old))).contains(REFUSED, "version 1.1.1 is too old", "3.0 or later");
    }

    @Test
    @Tag("compiler")
    void aLibraryThatCannotStartIsRefused() {
        Path broken = CCompiler.versionStub(directory.resolve("broken.so"), "0x30000000", "-DINIT_FAILS");

        assertThat(output(probe("call", PROPERTY + broken))).contains(REFUSED, "OPENSSL_init_crypto failed");
    }

    @Test
    @Tag("compiler")
    void aMissingFunctionIsNamedWithTheLibraryAndItsVersion() {
        Path bare = CCompiler.versionStub(directory.resolve("bare.so"), "0x30000130");

        assertThat(output(probe("call", PROPERTY + bare)))
                .startsWith(REFUSED + bare + " (OpenSSL 3.0.19) has no function BIO_s_null");
    }

    @Test
    void deniedNativeAccessNamesTheFlag() {
        Command command = probe("location", "--illegal-native-access=deny");
        command.builder().command().removeIf(word -> word.startsWith("--enable-native-access"));

        assertThat(output(command)).contains(REFUSED, "--enable-native-access=ALL-UNNAMED");
    }

    @Test
    void twoClassLoadersShareOneLibrary() {
        assertThat(output(probe("loaders"))).isEqualTo("classes differ: true, methods equal: true");
    }

    @Test
    void libsslIsLoadedOnlyWhenUsed() {
        assertThat(output(probe("ssl"))).isEqualTo("before: false, after: true");
    }

    @Test
    void libsslComesOnlyFromBesideLibcrypto() throws IOException {
        assertThat(output(probe("ssl", PROPERTY + copyOfLibcrypto("libcrypto.so.3"))))
                .startsWith(REFUSED + "Cannot load " + directory.resolve("libssl.so.3"));
    }

    @Test
    @Tag("compiler")
    void aLibsslOfAnotherLibcryptoIsRefused() throws IOException {
        Libraries.ssl();
        Files.copy(mapped("libssl").getFirst(), directory.resolve("libssl-other.so"));
        Path other = CCompiler.versionStub(directory.resolve("libcrypto-other.so"), "0x30000000");

        assertThat(output(probe("ssl", PROPERTY + other))).contains(REFUSED, "is linked to another libcrypto");
    }

    private Path copyOfLibcrypto(String name) throws IOException {
        Libraries.crypto();
        return Files.copy(mapped("libcrypto").getFirst(), directory.resolve(name));
    }

    private static List<Path> mapped(String library) throws IOException {
        return Files.readAllLines(Path.of("/proc/self/maps")).stream()
                .filter(line -> line.contains("/" + library + ".so"))
                .map(line -> Path.of(line.substring(line.indexOf('/'))))
                .toList();
    }

    private static Command probe(String action, String... options) {
        return Command.briefJava(Probe.class, options).with(action);
    }

    private static String output(Command command) {
        return command.succeed().text().strip();
    }

    static final class Probe {
        private Probe() {}

        static void main(String[] arguments) throws Exception {
            try {
                System.out.println(
                        switch (arguments[0]) {
                            case "location" -> Libraries.cryptoLocation();
                            case "ssl" -> loadSsl();
                            case "loaders" -> useAnotherClassLoader();
                            default -> bio_h.BIO_s_null();
                        });
            } catch (UnsatisfiedLinkError refusal) {
                System.out.println(refusal);
            }
        }

        private static String loadSsl() throws IOException {
            Libraries.crypto();
            boolean before = !mapped("libssl").isEmpty();
            Libraries.ssl();
            return "before: " + before + ", after: " + !mapped("libssl").isEmpty();
        }

        private static String useAnotherClassLoader() throws IOException, ReflectiveOperationException {
            URL[] bindings = {bio_h.class.getProtectionDomain().getCodeSource().getLocation()};
            MemorySegment ours = bio_h.BIO_s_null();
            try (URLClassLoader loader = new URLClassLoader(bindings, null)) {
                Class<?> theirs = loader.loadClass(bio_h.class.getName());
                return "classes differ: " + (theirs != bio_h.class) + ", methods equal: "
                        + ours.equals(theirs.getMethod("BIO_s_null").invoke(null));
            }
        }
    }
}
