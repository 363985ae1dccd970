package org.libcrypto4j.testing;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.lang.reflect.Type;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Compares a module's public API with its committed {@code api.txt}. With {@code -Dapi.update} it adds new lines to the
 * file; it never removes one, as that would be a break.
 */
public final class ApiListing {
    private static final Path FILE = Path.of("api.txt");

    private ApiListing() {}

    public static void check(String... sourceRoots) throws IOException, ClassNotFoundException {
        SortedSet<String> actual = new TreeSet<>();
        for (String root : sourceRoots) {
            for (String name : classNames(Path.of(root))) {
                describe(Class.forName(name, false, ApiListing.class.getClassLoader()), actual);
            }
        }
        assertThat(actual).as("signatures with an internal type").noneMatch(line -> line.contains("internal."));

        SortedSet<String> released = new TreeSet<>(Files.readAllLines(FILE));
        assertThat(released.stream().filter(line -> !actual.contains(line)))
                .as("released API that is gone or changed")
                .isEmpty();
        if (Boolean.getBoolean("api.update")) {
            Files.write(FILE, actual);
        } else {
            assertThat(actual.stream().filter(line -> !released.contains(line)))
                    .as("new API: if it is to be kept for ever, run the tests with -Dapi.update")
                    .isEmpty();
        }
    }

    private static List<String> classNames(Path root) throws IOException {
        try (Stream<Path> files = Files.walk(root)) {
            return files.map(file -> root.relativize(file).toString())
                    .filter(name -> name.endsWith(".java") && !name.contains("-") && !name.contains("/internal/"))
                    .map(name -> name.replace(".java", "").replace('/', '.'))
                    .toList();
        }
    }

    private static void describe(Class<?> type, SortedSet<String> lines) {
        if (!isVisible(type.getModifiers())) {
            return;
        }
        List<String> facts = new ArrayList<>();
        facts.add(type.toGenericString());
        Stream.concat(Stream.ofNullable(type.getGenericSuperclass()), Stream.of(type.getGenericInterfaces()))
                .map(Type::getTypeName)
                .filter(name -> !name.equals(Object.class.getName()))
                .forEach(name -> facts.add("is a " + name));
        for (Field field : type.getDeclaredFields()) {
            if (isVisible(field.getModifiers())) {
                facts.add(field.toGenericString());
            }
        }
        Stream.<Executable>concat(Stream.of(type.getDeclaredConstructors()), Stream.of(type.getDeclaredMethods()))
                // jextract gives each function three more methods, such as f$handle, which come and go with it.
                .filter(member -> isVisible(member.getModifiers()) && !member.isSynthetic())
                .filter(member -> !member.getName().matches(".*\\$(handle|address|descriptor)"))
                .forEach(member -> facts.add(member.toGenericString().replace(type.getName() + ".", "")));
        lines.addAll(facts.stream()
                .map(fact -> (type.getName() + ": " + fact.replaceAll("\\b(public|synchronized) ", ""))
                        .replaceAll("org\\.libcrypto4j\\.|java\\.lang\\.(foreign\\.)?", ""))
                .collect(Collectors.toSet()));
        for (Class<?> nested : type.getDeclaredClasses()) {
            describe(nested, lines);
        }
    }

    private static boolean isVisible(int modifiers) {
        return Modifier.isPublic(modifiers) || Modifier.isProtected(modifiers);
    }
}
