package org.libcrypto4j.examples;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.libcrypto4j.bindings.bio_h.BIO_hex_string;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.bio.BioHandler;
import org.libcrypto4j.bio.JavaBio;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** Any C function that takes a {@code BIO *} can be given Java code, also one that the API does not wrap. */
@Command(name = "raw-bindings", description = "Hands a Java BIO to BIO_hex_string, through the raw bindings.")
final class RawBindings implements Callable<Integer> {
    private static final int BYTES_PER_LINE = 16;

    @Parameters(arity = "0..1", paramLabel = "TEXT", description = "What to show in hex. Default: ${DEFAULT-VALUE}")
    String text = "Hello from C";

    @Override
    public Integer call() throws IOException {
        List<String> pieces = new ArrayList<>();
        BioHandler collector = new BioHandler() {
            @Override
            public int write(MemorySegment source) {
                pieces.add(new String(source.toArray(JAVA_BYTE), US_ASCII));
                return (int) source.byteSize();
            }
        };
        byte[] bytes = text.getBytes(UTF_8);
        try (Bio bio = JavaBio.of(collector);
                Arena arena = Arena.ofConfined()) {
            // The bindings check nothing: the pointer, the length and the result are the caller's business.
            if (BIO_hex_string(bio.segment(), 0, BYTES_PER_LINE, arena.allocateFrom(JAVA_BYTE, bytes), bytes.length)
                    != 1) {
                throw new IOException("BIO_hex_string failed");
            }
        }
        System.out.println(String.join("", pieces));
        System.err.println("C wrote to the Java BIO " + pieces.size() + " times");
        return 0;
    }
}
