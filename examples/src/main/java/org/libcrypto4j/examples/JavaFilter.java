package org.libcrypto4j.examples;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import java.io.IOException;
import java.io.InputStream;
import java.lang.foreign.MemorySegment;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.bio.Base64Bio;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.bio.BioFilter;
import org.libcrypto4j.bio.BufferBio;
import org.libcrypto4j.bio.FdBio;
import org.libcrypto4j.bio.JavaBio;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** OpenSSL has no base64url. A few lines of Java between its filters supply it. */
@Command(name = "java-filter", description = "Encodes a file as base64url, with a Java filter in a native chain.")
final class JavaFilter implements Callable<Integer> {
    private static final int STANDARD_OUTPUT = 1;

    @Parameters(arity = "0..1", paramLabel = "FILE", description = "The input. Default: standard input.")
    @Nullable
    Path file;

    /** Changes the two characters in which base64url differs. */
    private static final class UrlAlphabet extends BioFilter {
        @Override
        public int write(MemorySegment source) throws IOException {
            byte[] text = source.toArray(JAVA_BYTE);
            for (int i = 0; i < text.length; i++) {
                switch (text[i]) {
                    case '+' -> text[i] = '-';
                    case '/' -> text[i] = '_';
                    default -> {}
                }
            }
            // If the next BIO takes only part, the rest is offered again.
            return next().write(text);
        }
    }

    @Override
    public Integer call() throws IOException {
        try (InputStream in = file == null ? System.in : Files.newInputStream(file);
                Bio chain = Bio.chain(
                        Base64Bio.rawSingleLine(),
                        JavaBio.of(new UrlAlphabet()),
                        BufferBio.create(),
                        FdBio.of(STANDARD_OUTPUT, false))) {
            in.transferTo(chain.outputStream());
            chain.flush();
            chain.next().orElseThrow().puts("\n");
            System.err.println("chain: " + chain);
        }
        return 0;
    }
}
