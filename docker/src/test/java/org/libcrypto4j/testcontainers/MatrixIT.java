package org.libcrypto4j.testcontainers;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;
import org.testcontainers.containers.BindMode;
import org.testcontainers.containers.Container.ExecResult;

/** The API's suite on each supported OpenSSL, and the loader's refusal of the others. {@code docker/verify} runs it. */
class MatrixIT {
    private static final String CHOSEN_TESTS = System.getProperty("api.tests", "");
    private static final Path RESULTS = Path.of("target", "matrix");
    private static final String ROW = "%-16s %-10s %7s %8s %7s  %s%n";
    private static final Map<Distribution, String> TABLE = new TreeMap<>();

    /** Each would be skipped, and so pass unseen, if the image or a feature check lost what it tests. */
    private static final List<String> MUST_PASS_ON_TRIXIE = List.of(
            "CompressionTest.zlibAgreesWithTheJdk",
            "CompressionTest.zstdReadsWhatTheZstdCommandWrote",
            "DatagramQueueTest.aFullPair",
            "PkiObjectTest.aGeneratedKeyConvertsToOpenSslAndTheJdk",
            "TlsBioTest.mlKemGroupsWork",
            "ProvidersTest.theLegacyProvider",
            "ProvidersTest.aFipsContextServes",
            "ProvidersTest.aFipsContextRefusesMd5",
            "FipsTest.",
            "TokenKeyTest.",
            "JoseTest.aKeyInSoftHsm",
            "ContextTest.httpClientNegotiatesAPostQuantumGroup",
            "ContextTest.aFipsContextRefusesChaCha20",
            "TokenTest.",
            "TokenTlsTest.",
            "TokenCmpTest.");

    private static final String FAST_OPEN_TEST = "NetworkBioTest.fastOpenWorksOnBothSides";

    private record Run(List<String> features, List<String> lines) {
        List<String> tests(String outcome) {
            return lines.stream()
                    .filter(line -> line.startsWith(outcome))
                    .map(line -> line.substring(outcome.length() + 1))
                    .toList();
        }

        void assertRan(String prefix) {
            assertThat(tests(SuiteRunner.SKIPPED)).noneMatch(test -> test.startsWith(prefix));
            assertThat(tests(SuiteRunner.PASSED).stream().filter(test -> test.startsWith(prefix)))
                    .as("passed tests named %s", prefix)
                    .isNotEmpty();
        }
    }

    @AfterAll
    static void writeTable() throws IOException {
        String heading = ROW.formatted("Image", "OpenSSL", "Passed", "Skipped", "Failed", "Notes");
        Files.writeString(
                Files.createDirectories(RESULTS).resolve("table.txt"), heading + String.join("", TABLE.values()));
    }

    @Test
    void theSuitePassesOnBookworm() throws Exception {
        // The sweeps would only repeat the build's own, on the same version.
        runSuite(Distribution.BOOKWORM, "3.0.", CHOSEN_TESTS.isEmpty() ? "^(?!.*[.]safety[.])" : CHOSEN_TESTS);
    }

    @Test
    void theSuitePassesOnTrixieWithItsNewerFeatures() throws Exception {
        Run run = runSuite(Distribution.TRIXIE, "3.5.", CHOSEN_TESTS);

        assertThat(run.features()).contains("DATAGRAM_MEMORY", "ZLIB", "ZSTD");
        if (CHOSEN_TESTS.isEmpty()) {
            MUST_PASS_ON_TRIXIE.forEach(run::assertRan);
            assertThat(run.tests(SuiteRunner.PASSED)).anyMatch(test -> test.contains("ML-DSA"));
            if (run.features().contains("TCP_FAST_OPEN")) {
                run.assertRan(FAST_OPEN_TEST);
            }
        }
    }

    @Test
    void bullseyeIsRefusedAsTooOld() throws Exception {
        assertRefused(Distribution.BULLSEYE, "1.1.1", "libcrypto.so.1.1 (version 1.1.1 is too old)");
    }

    @Test
    void anImageWithoutLibcryptoIsToldWhatToInstall() throws Exception {
        assertRefused(Distribution.WITHOUT_OPENSSL, "none", "libcrypto.so.1.1 (not found");
    }

    private static void assertRefused(Distribution distribution, String version, String reason) throws Exception {
        TABLE.put(distribution, ROW.formatted(distribution, version, 0, 0, 1, "the loader's refusal"));
        try (OpenSslContainer container = distribution.container()) {
            container.start();
            ExecResult result = container.java(Probe.class);

            assertThat(result.getExitCode()).isOne();
            assertThat(result.getStderr().lines().findFirst().orElseThrow())
                    .contains("UnsatisfiedLinkError: Cannot load OpenSSL 3.0 or later", "libcrypto.so.3 (not found")
                    .contains(reason, "apt-get install openssl", "-Dlibcrypto4j.library", "LIBCRYPTO4J_LIBRARY");
        }
        TABLE.put(distribution, ROW.formatted(distribution, version, 1, 0, 0, "the loader's refusal"));
    }

    private static Run runSuite(Distribution distribution, String series, String tests) throws Exception {
        TABLE.put(distribution, ROW.formatted(distribution, "?", "", "", "", "did not finish"));
        try (OpenSslContainer container = suiteContainer(distribution)) {
            container.start();
            assertNoDevelopmentFiles(container);
            List<String> probe =
                    succeed(container.java(Probe.class)).getStdout().lines().toList();
            String version = probe.getFirst().split(" ", 3)[1];
            assertThat(version).startsWith(series);

            ExecResult result = succeed(container.java(SuiteRunner.class, "/tmp/report", tests));
            Path report = Files.createDirectories(RESULTS).resolve(distribution + ".txt");
            container.copyFileFromContainer("/tmp/report", report.toString());
            Run run = new Run(probe.subList(1, probe.size()), Files.readAllLines(report));

            int passed = run.tests(SuiteRunner.PASSED).size();
            int skipped = run.tests(SuiteRunner.SKIPPED).size();
            int failed = run.tests(SuiteRunner.FAILED).size();
            String features = String.join(" ", run.features());
            TABLE.put(distribution, ROW.formatted(distribution, version, passed, skipped, failed, features));
            assertThat(failed).as(result::getStderr).isZero();
            assertThat(passed).as("tests that passed").isPositive();
            return run;
        }
    }

    /** Tests read the project's files, so it is mounted, with the module as the working directory as under Maven. */
    private static OpenSslContainer suiteContainer(Distribution distribution) throws IOException {
        Path project = Path.of("..").toRealPath();
        Path api = project.resolve("api/target");
        List<Path> classPath = new ArrayList<>(List.of(api.resolve("test-classes"), api.resolve("classes")));
        classPath.addAll(HostJvm.entries(Files.readString(api.resolve("test-classpath"))));
        HostJvm.classPath().stream()
                .filter(entry ->
                        entry.endsWith("test-classes") || entry.toString().contains("junit-platform-launcher"))
                .forEach(classPath::add);
        return distribution
                .container()
                .withClassPath(classPath)
                .withJavaOptions("-ea", "-XX:+ErrorFileToStderr")
                .withFileSystemBind(project.toString(), "/project", BindMode.READ_ONLY)
                .withWorkingDirectory("/project/api");
    }

    private static void assertNoDevelopmentFiles(OpenSslContainer container) throws Exception {
        ExecResult packages = succeed(container.execInContainer("dpkg-query", "--show", "--showformat=${Package}\\n"));
        ExecResult links = succeed(container.execInContainer("find", "/usr/lib", "-name", "libcrypto.so"));

        assertThat(packages.getStdout().lines()).contains("openssl").noneMatch(name -> name.endsWith("-dev"));
        assertThat(links.getStdout()).isEmpty();
    }

    private static ExecResult succeed(ExecResult result) {
        assertThat(result.getExitCode())
                .as(() -> result.getStderr() + result.getStdout())
                .isZero();
        return result;
    }
}
