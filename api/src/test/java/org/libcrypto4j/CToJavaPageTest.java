package org.libcrypto4j;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.lang.reflect.Method;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.libcrypto4j.bindings.Libraries;
import org.libcrypto4j.bindings.bio_h;
import org.libcrypto4j.testing.Bindings;

/** The bindings and docs/c-to-java.md have all that the loaded library exports, and the page names nothing unreal. */
class CToJavaPageTest {
    private static final Pattern BIO_OR_UI = Pattern.compile("(BIO|UI)_\\w*[a-z]\\w*");
    private static final Pattern API_NAME =
            Pattern.compile("([A-Z]\\w*[a-z]\\w*(?:\\.[A-Z][a-z]\\w*)*)(?:\\.(\\w+))?(?:\\(.*)?");
    private static final List<String> PACKAGES = List.of(
            "org.libcrypto4j",
            "org.libcrypto4j.bio",
            "org.libcrypto4j.ui",
            "org.libcrypto4j.pki",
            "org.libcrypto4j.x509",
            "org.libcrypto4j.cms",
            "org.libcrypto4j.tls",
            "org.libcrypto4j.cmp",
            "org.libcrypto4j.jca",
            "java.lang",
            "java.net",
            "java.nio.channels",
            "java.util");

    /** Nested types that the page names without their outer one. */
    private static final List<String> OUTER_TYPES =
            List.of("org.libcrypto4j.ui.UiString$", "org.libcrypto4j.cmp.CmpClient$");

    private record Row(List<String> c, String java) {}

    @Test
    void everyExportIsBoundAndOnThePage() throws IOException {
        Set<String> exports = ElfExports.ofLibraryWith(Libraries.crypto().findOrThrow("BIO_new"));
        exports.addAll(ElfExports.ofLibraryWith(Libraries.ssl().findOrThrow("SSL_new")));
        exports.removeIf(BIO_OR_UI.asMatchPredicate().negate());

        assertThat(exports).hasSizeGreaterThan(230).contains("BIO_new", "BIO_f_base64", "BIO_f_ssl", "UI_process");
        assertThat(exports.stream().filter(Predicate.not(bound()::contains)))
                .as("missing from the bindings")
                .isEmpty();
        assertThat(missingFromThePage(exports)).isEmpty();
    }

    @Test
    void everyBoundFunctionAndMacroIsOnThePage() throws IOException {
        assertThat(missingFromThePage(bound())).isEmpty();
    }

    @Test
    void whatThePageLeavesToTheBindingsIsThere() throws IOException {
        Set<String> bound = bound();

        assertThat(rows().stream()
                        .filter(row -> !row.java().startsWith("Not bound"))
                        .flatMap(row -> row.c().stream()
                                .filter(name -> BIO_OR_UI.matcher(name).matches()
                                        || row.java().startsWith("Bindings only")))
                        .filter(name -> !name.endsWith("*") && !bound.contains(name)))
                .isEmpty();
    }

    @Test
    void everyJavaNameOnThePageExists() throws IOException {
        List<Matcher> names = rows().stream()
                .flatMap(row -> quoted(row.java()).stream())
                .map(API_NAME::matcher)
                .filter(Matcher::matches)
                .toList();

        assertThat(names).hasSizeGreaterThan(150);
        assertThat(names.stream()
                        .filter(name -> !exists(name.group(1), name.group(2)))
                        .map(Matcher::group))
                .isEmpty();
    }

    private static Set<String> bound() {
        Stream<String> variadic = Stream.of(bio_h.class.getClasses()).map(Class::getSimpleName);
        Stream<String> others = Stream.concat(Bindings.functions().stream(), Bindings.macros().stream())
                .map(Method::getName);
        return Stream.concat(variadic, others).collect(Collectors.toSet());
    }

    private static List<String> missingFromThePage(Set<String> names) throws IOException {
        Set<String> listed = rows().stream().flatMap(row -> row.c().stream()).collect(Collectors.toSet());
        return names.stream()
                .map(name -> name.replaceFirst("^(sk_BIO_|sk_UI_STRING_).*", "$1*"))
                .filter(name -> name.matches("(sk_)?(BIO|UI)_.*") && !listed.contains(name))
                .toList();
    }

    private static List<Row> rows() throws IOException {
        return Files.readAllLines(Path.of("../docs/c-to-java.md")).stream()
                .map(line -> line.split("\\|"))
                .filter(cells -> cells.length == 3 && cells[1].startsWith(" `"))
                .map(cells -> new Row(quoted(cells[1]), cells[2].strip()))
                .toList();
    }

    private static List<String> quoted(String text) {
        return Pattern.compile("`([^`]+)`")
                .matcher(text)
                .results()
                .map(match -> match.group(1))
                .toList();
    }

    private static boolean exists(String type, String member) {
        return Stream.concat(PACKAGES.stream().map(name -> name + "."), OUTER_TYPES.stream())
                .flatMap(prefix -> load(prefix + type.replace('.', '$')).stream())
                .anyMatch(found -> member == null
                        || Stream.of(found.getMethods(), found.getDeclaredMethods(), found.getFields())
                                .flatMap(Stream::of)
                                .anyMatch(candidate -> candidate.getName().equals(member)));
    }

    private static Optional<Class<?>> load(String name) {
        try {
            return Optional.of(Class.forName(name, false, CToJavaPageTest.class.getClassLoader()));
        } catch (ClassNotFoundException e) {
            return Optional.empty();
        }
    }
}
