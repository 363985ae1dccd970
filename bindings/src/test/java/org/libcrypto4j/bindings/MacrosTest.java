package org.libcrypto4j.bindings;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.lang.reflect.Method;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.libcrypto4j.testing.Bindings;
import org.libcrypto4j.testing.CCompiler;
import org.libcrypto4j.testing.Command;

/** Each Java macro makes the call that the C macro makes, and converts its result in the same way. */
@Tag("compiler")
class MacrosTest {
    private static final Pattern LINE_MARKER = Pattern.compile("# \\d+ \"(.*)\".*");
    private static final Pattern DEFINITION = Pattern.compile("#define ((?:sk_)?(?:BIO|UI)_\\w+)\\(.*");

    // One is positive as a long and negative as an int; the other is a failure.
    private static final List<String> RESULTS = List.of("6442450945", "-1");

    // Zero and not, for macros that test an argument; the top bit of 0x83 is BIO_CB_RETURN.
    private static final List<Integer> SEEDS = List.of(0, 0x83);

    private static final Map<String, Map<String, String>> JAVA_TRACES = new TreeMap<>();
    private static Path tracer;

    @BeforeAll
    static void traceTheJavaMacros(@TempDir Path directory) {
        tracer = CCompiler.versionStub(
                directory.resolve("libtrace.so"), "0x30500000", CCompiler.SOURCES.resolve("macro-trace.c"));
        for (String result : RESULTS) {
            JAVA_TRACES.put(result, trace(Command.briefJava(CallAll.class, "-Dlibcrypto4j.library=" + tracer), result));
        }
    }

    @ParameterizedTest
    @MethodSource("org.libcrypto4j.bindings.Headers#available")
    void noMacroOfTheHeadersIsMissing(Headers headers) throws IOException {
        assertThat(Bindings.macros()).extracting(Method::getName).containsAll(macrosOf(headers));
    }

    @ParameterizedTest
    @MethodSource("org.libcrypto4j.bindings.Headers#available")
    void macrosExpandAsInC(Headers headers, @TempDir Path directory) throws IOException {
        Set<String> defined = macrosOf(headers);
        List<String> statements = new ArrayList<>();
        for (Method macro : Bindings.macros()) {
            if (defined.contains(macro.getName())) {
                SEEDS.forEach(seed -> statements.add(cStatement(macro, seed)));
            }
        }
        Path program = headers.compile(directory, statements, tracer);

        for (String result : RESULTS) {
            Map<String, String> c = trace(Command.of(program), result);
            assertThat(c).hasSameSizeAs(statements);
            Headers.assertSame(JAVA_TRACES.get(result), c);
        }
    }

    private static Map<String, String> trace(Command command, String result) {
        return Headers.facts(
                command.environment("TRACE_RESULT", result).succeed().text());
    }

    private static Set<String> macrosOf(Headers headers) throws IOException {
        Set<String> names = new TreeSet<>();
        String file = "";
        for (String line : headers.text().lines().toList()) {
            Matcher marker = LINE_MARKER.matcher(line);
            Matcher definition = DEFINITION.matcher(line);
            if (marker.matches()) {
                file = marker.group(1);
            } else if (definition.matches() && file.matches(".*/openssl/(bio|ui|evp|buffer)\\.h")) {
                names.add(definition.group(1));
            }
        }
        assertThat(names).contains("BIO_flush", "BIO_get_md_ctx", "UI_get_app_data", "sk_BIO_num");
        return names;
    }

    private static String cStatement(Method macro, int seed) {
        String arguments = Arrays.stream(arguments(macro, seed))
                .map(argument -> switch (argument) {
                    case MemorySegment pointer -> "(void *)" + pointer.address();
                    case Long wide -> wide + "L";
                    default -> argument.toString();
                })
                .collect(joining(", "));
        String form = macro.getReturnType() == void.class ? "VOID_MACRO" : "MACRO";
        return "%s(\"%2$s#%3$d\", %2$s(%4$s))".formatted(form, macro.getName(), seed, arguments);
    }

    /** A different value in each place, and a long that no int can hold. */
    private static Object[] arguments(Method macro, int seed) {
        Class<?>[] types = macro.getParameterTypes();
        return IntStream.range(0, types.length)
                .<Object>mapToObj(place -> switch (types[place].getSimpleName()) {
                    case "int" -> seed * (2 * place + 1);
                    case "long" -> (long) seed << 32 | place;
                    default -> MemorySegment.ofAddress(0x100L * (place + 1));
                })
                .toArray();
    }

    /** Prints what the C program prints. */
    static final class CallAll {
        private CallAll() {}

        static void main() throws ReflectiveOperationException {
            for (Method macro : Bindings.macros()) {
                for (int seed : SEEDS) {
                    System.out.print(macro.getName() + "#" + seed + "=");
                    System.out.flush();
                    System.out.println(
                            switch (macro.invoke(null, arguments(macro, seed))) {
                                case null -> "";
                                case Integer narrow -> " result=" + narrow + "/4";
                                case MemorySegment pointer -> " result=" + pointer.address() + "/8";
                                case Object wide -> " result=" + wide + "/8";
                            });
                }
            }
        }
    }
}
