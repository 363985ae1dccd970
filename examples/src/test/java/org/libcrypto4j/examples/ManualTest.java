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
import java.util.Locale;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;
import org.libcrypto4j.testing.Command;

/**
 * Compiles each Java block of the manual with only the imports that it starts with, and the rest as a method body. Runs
 * it unless it is fenced "java no-run".
 */
class ManualTest {
    private static final Pattern BLOCK =
            Pattern.compile("(?ms)^```java(?<norun> no-run)?\\n(?<imports>(?:import [^\\n]+\\n)*)(?<body>.*?)^```$");
    private static final Pattern LINK = Pattern.compile("]\\((?!https?:)(?<file>[^)#]*)(?:#(?<anchor>[^)]+))?\\)");

    @TempDir
    static Path work;

    private static List<Path> pages() throws IOException {
        try (Stream<Path> docs = Files.list(Path.of("../docs"))) {
            return Stream.concat(
                            Stream.of("README.md", "CHANGELOG.md", "CONTRIBUTING.md")
                                    .map(Path.of("..")::resolve),
                            docs.sorted())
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
                long line = text.substring(0, block.start()).lines().count() + 1;
                tests.add(dynamicTest(page.getFileName() + ":" + line, () -> check(block)));
            }
        }
        assertThat(tests).hasSizeGreaterThan(10);
        return tests;
    }

    @Test
    void linksLeadSomewhereAndTheReadmeListsEveryPage() throws IOException {
        String readme = Files.readString(pages().getFirst());
        for (Path page : pages()) {
            for (MatchResult link :
                    LINK.matcher(Files.readString(page)).results().toList()) {
                Path target = link.group("file").isEmpty() ? page : page.resolveSibling(link.group("file"));
                assertThat(target).exists();
                if (link.group("anchor") != null) {
                    assertThat(anchors(target))
                            .as("%s in %s", link.group(), page)
                            .contains(link.group("anchor"));
                }
            }
            if (page.startsWith("../docs")) {
                assertThat(readme).contains("(docs/" + page.getFileName() + ")");
            }
        }
    }

    private static List<String> anchors(Path page) throws IOException {
        return Files.readAllLines(page).stream()
                .filter(line -> line.startsWith("#"))
                .map(heading -> heading.toLowerCase(Locale.ROOT)
                        .replaceAll("[^\\w -]", "")
                        .strip()
                        .replace(' ', '-'))
                .toList();
    }

    private static void check(MatchResult block) throws IOException {
        String body = block.group("body");
        Path classes = Files.createTempDirectory(work, "snippet");
        Path source = Files.writeString(
                classes.resolve("Snippet.java"),
                // In a named class, since a compact source file would import java.base unasked.
                block.group("imports") + "class Snippet { void main() throws Exception {" + body + "}}");
        String classPath = System.getProperty("java.class.path") + File.pathSeparator + classes;
        ByteArrayOutputStream messages = new ByteArrayOutputStream();
        int status = ToolProvider.getSystemJavaCompiler()
                .run(null, messages, messages, "-proc:none", "-cp", classPath, source.toString());
        assertThat(status).as(messages.toString(StandardCharsets.UTF_8)).isZero();
        if (block.group("norun") == null) {
            Command.Result result = Command.of(Path.of(System.getProperty("java.home"), "bin", "java"))
                    .with("--enable-native-access=ALL-UNNAMED", "-cp", classPath, "Snippet")
                    .in(Files.createDirectory(classes.resolve("run")))
                    .succeed();
            assertThat(result.errors()).as(body).doesNotContain("WARNING");
        }
    }
}
