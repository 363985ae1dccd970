package org.libcrypto4j.testing;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/** What the bindings hold, by reflection, so that tests cover a new symbol list or macro class unasked. */
public final class Bindings {
    private static final String PACKAGE = "org.libcrypto4j.bindings";
    private static final Path SOURCES = Path.of("..", "bindings", "src");

    private Bindings() {}

    public static List<Class<?>> generatedClasses() {
        return classes("generated", ".java");
    }

    /** The functions of the {@code *_h} classes. A variadic one is a nested class, and is not among them. */
    public static List<Method> functions() {
        return headerMethods().filter(Bindings::isFunction).toList();
    }

    public static List<Method> constants() {
        return headerMethods().filter(method -> !isFunction(method)).toList();
    }

    public static List<Method> macros() {
        return staticMethods(classes("main", "Macros.java")).toList();
    }

    private static Stream<Method> headerMethods() {
        return staticMethods(classes("generated", "_h.java"))
                .filter(method -> !method.getName().contains("$"));
    }

    private static boolean isFunction(Method method) {
        try {
            method.getDeclaringClass().getMethod(method.getName() + "$handle");
            return true;
        } catch (NoSuchMethodException constant) {
            return false;
        }
    }

    private static Stream<Method> staticMethods(List<Class<?>> classes) {
        return classes.stream()
                .flatMap(type -> Arrays.stream(type.getMethods()))
                .filter(method -> Modifier.isStatic(method.getModifiers()))
                .filter(method -> !method.getDeclaringClass().getSimpleName().equals("c_types"))
                .sorted(Comparator.comparing(Method::getName));
    }

    private static List<Class<?>> classes(String sourceRoot, String suffix) {
        try (Stream<Path> files = Files.list(SOURCES.resolve(sourceRoot, "java", PACKAGE.replace('.', '/')))) {
            return files.map(file -> file.getFileName().toString())
                    .filter(name -> name.endsWith(suffix))
                    .sorted()
                    .<Class<?>>map(name -> load(name.replace(".java", "")))
                    .toList();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static Class<?> load(String name) {
        try {
            return Class.forName(PACKAGE + "." + name, false, Bindings.class.getClassLoader());
        } catch (ClassNotFoundException e) {
            throw new LinkageError(name + " is not compiled", e);
        }
    }
}
