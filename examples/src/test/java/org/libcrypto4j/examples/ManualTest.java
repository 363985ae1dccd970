package org.libcrypto4j.examples;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import java.io.ByteArrayOutputStream;
import java.io.File;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;
import org.libcrypto4j.testing.Command;

/** Compiles each Java block of the manual as a method body, and runs it unless it is fenced "java no-run". */
class ManualTest {
    private static final Pattern BLOCK = Pattern.compile("(?ms)^```java( no-run)?$(.*?)^```$");
    private static final Pattern LINK = Pattern.compile("]\\((?!https?:)([^)#]+)");
    /** One by one, since the JDK has a {@code Key} too. */
    private static final String SECURITY = Stream.of("Provider", "KeyPair", "KeyPairGenerator", "KeyStore", "Signature")
            .map("import java.security.%s;"::formatted)
            .collect(Collectors.joining());

    private static final String IMPORTS = Stream.concat(
                    Stream.of(
                                    "",
                                    ".bio",
                                    ".ui",
                                    ".enc",
                                    ".pki",
                                    ".x509",
                                    ".cms",
                                    ".tls",
                                    ".cmp",
                                    ".jca",
                                    ".testcontainers",
                                    ".bindings")
                            .map("org.libcrypto4j"::concat),
                    Stream.of(
                                    "io",
                                    "net",
                                    "net.http",
                                    "nio",
                                    "nio.file",
                                    "nio.charset",
                                    "nio.channels",
                                    "time",
                                    "util",
                                    "lang.foreign")
                            .map("java."::concat))
            .map("import %s.*;"::formatted)
            .collect(Collectors.joining("", "", "import javax.net.ssl.*;" + SECURITY));

    @TempDir
    static Path work;

    private static List<Path> pages() throws IOException {
        try (Stream<Path> docs = Files.list(Path.of("../docs"))) {
            return Stream.concat(Stream.of(Path.of("../README.md")), docs.sorted())
                    .filter(page -> page.toString().endsWith(".md"))
                    .toList();
        }
    }

    @TestFactory
    List<DynamicTest> snippetsCompileAndRun() throws IOException {
        List<DynamicTest> tests = new ArrayList<>();
        for (Path page : pages()) {
            String text = Files.readString(page);
            for (MatchResult block : BLOCK.matcher(text).results().toList()) {
                long line = text.substring(0, block.end(0) - block.group().length())
                                .lines()
                                .count()
                        + 1;
                tests.add(dynamicTest(
                        page.getFileName() + ":" + line, () -> check(block.group(2), block.group(1) == null)));
            }
        }
        assertThat(tests).hasSizeGreaterThan(10);
        return tests;
    }

    @Test
    void linksLeadSomewhereAndTheReadmeListsEveryPage() throws IOException {
        String readme = Files.readString(pages().getFirst());
        for (Path page : pages()) {
            LINK.matcher(Files.readString(page))
                    .results()
                    .forEach(link ->
                            assertThat(page.resolveSibling(link.group(1))).exists());
            if (page.startsWith("../docs")) {
                assertThat(readme).contains("(docs/" + page.getFileName() + ")");
            }
        }
    }

    private static void check(String body, boolean run) throws IOException {
        Path classes = Files.createTempDirectory(work, "snippet");
        Path source = Files.writeString(
                classes.resolve("Snippet.java"),
                IMPORTS + "class Snippet { void main() throws Exception {" + body + "}}");
        String classPath = System.getProperty("java.class.path") + File.pathSeparator + classes;
        ByteArrayOutputStream messages = new ByteArrayOutputStream();
        int status = ToolProvider.getSystemJavaCompiler()
                .run(null, messages, messages, "-proc:none", "-cp", classPath, source.toString());
        assertThat(status).as(messages.toString(StandardCharsets.UTF_8)).isZero();
        if (run) {
            Command.Result result = Command.of(Path.of(System.getProperty("java.home"), "bin", "java"))
                    .with("--enable-native-access=ALL-UNNAMED", "-cp", classPath, "Snippet")
                    .in(Files.createDirectory(classes.resolve("run")))
                    .succeed();
            assertThat(result.errors()).as(body).doesNotContain("WARNING");
        }
    }
}
