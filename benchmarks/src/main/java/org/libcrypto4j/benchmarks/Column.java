package org.libcrypto4j.benchmarks;

import java.io.IOException;
import java.io.Reader;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Properties;

/** The cells of one OpenSSL, which a run in another root hands over in a file. */
final class Column {
    private static final String TITLE = "";

    private final Properties cells = new Properties();

    /** From a text such as "OpenSSL 3.5.1 1 Jul 2025". */
    Column(String version) {
        put(TITLE, version.replaceFirst("^(\\S+ \\S+).*", "$1"));
    }

    static Column read(Path file) throws IOException {
        Column column = new Column("");
        try (Reader reader = Files.newBufferedReader(file)) {
            column.cells.load(reader);
        }
        return column;
    }

    void write(Path file) throws IOException {
        try (Writer writer = Files.newBufferedWriter(file)) {
            cells.store(writer, null);
        }
    }

    String title() {
        return get(TITLE);
    }

    void put(String work, String cell) {
        cells.setProperty(work, cell);
    }

    String get(String work) {
        return cells.getProperty(work, "");
    }
}
