package org.libcrypto4j.bindings;

import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toCollection;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.libcrypto4j.testing.CCompiler;
import org.libcrypto4j.testing.Samples;

/** One version's OpenSSL headers, as the C compiler sees those that the symbol lists name. */
record Headers(List<String> includeOptions) {
    /** The installed headers, and those that {@code native/regenerate} reads if {@code OPENSSL_INCLUDE} is set. */
    static Stream<Headers> available() {
        Stream<Headers> others = Stream.ofNullable(System.getenv("OPENSSL_INCLUDE"))
                .map(path -> Arrays.stream(path.split(":")).map("-I"::concat).toList())
                .map(Headers::new);
        return Stream.concat(Stream.of(new Headers(List.of())), others);
    }

    /** The preprocessed headers, with their macro definitions and line markers left in. */
    String text() throws IOException {
        return CCompiler.command(includeOptions.toArray())
                .with("-E", "-dD", "-x", "c", "-")
                .input(Samples.utf8(includes()))
                .succeed()
                .text();
    }

    Set<String> identifiers() throws IOException {
        return Pattern.compile("\\w+")
                .matcher(text())
                .results()
                .map(match -> match.group())
                .collect(toCollection(TreeSet::new));
    }

    /** Compiles a program of these statements, which may use {@code abi-check.h}. */
    Path compile(Path directory, List<String> statements, Object... libraries) throws IOException {
        Path source = Files.writeString(
                directory.resolve("check.c"),
                includes() + "#include \"abi-check.h\"\nint main(void) {\n" + String.join(";\n", statements)
                        + ";\n}\n");
        List<Object> arguments = new ArrayList<>(includeOptions);
        arguments.add(source);
        arguments.addAll(List.of(libraries));
        return CCompiler.build(directory.resolve("check"), arguments.toArray());
    }

    /** Parses the {@code name=value} lines that such a program prints. */
    static Map<String, String> facts(String output) {
        Map<String, String> facts = new TreeMap<>();
        output.lines().map(line -> line.split("=", 2)).forEach(fact -> facts.put(fact[0], fact[1]));
        return facts;
    }

    /** Asserts that Java has each of C's facts, showing only those that differ. */
    static void assertSame(Map<String, String> java, Map<String, String> c) {
        assertThat(c.keySet().stream()
                        .filter(name -> !c.get(name).equals(java.get(name)))
                        .map(name -> "%s is %s in C, %s in Java".formatted(name, c.get(name), java.get(name))))
                .isEmpty();
    }

    private static String includes() throws IOException {
        Set<String> headers = new TreeSet<>();
        try (Stream<Path> lists = Files.list(CCompiler.SOURCES.resolve("symbols"))) {
            for (Path list : lists.toList()) {
                Files.readAllLines(list).stream()
                        .filter(line -> line.startsWith("header "))
                        .forEach(line -> headers.add(line.substring("header ".length())));
            }
        }
        return headers.stream()
                .map("#if __has_include(<%1$s>)\n#include <%1$s>\n#endif\n"::formatted)
                .collect(joining());
    }
}
