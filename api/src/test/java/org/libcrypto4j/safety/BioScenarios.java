package org.libcrypto4j.safety;

import static org.assertj.core.api.Assertions.assertThat;
import static org.libcrypto4j.safety.Scenario.failing;
import static org.libcrypto4j.testing.Samples.utf8;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import javax.crypto.Cipher;
import javax.crypto.spec.IvParameterSpec;
import javax.crypto.spec.SecretKeySpec;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bio.Base64Bio;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.bio.BioEvent;
import org.libcrypto4j.bio.BioFilter;
import org.libcrypto4j.bio.BioHandler;
import org.libcrypto4j.bio.BioMethod;
import org.libcrypto4j.bio.BufferBio;
import org.libcrypto4j.bio.CipherBio;
import org.libcrypto4j.bio.DigestBio;
import org.libcrypto4j.bio.FileBio;
import org.libcrypto4j.bio.JavaBio;
import org.libcrypto4j.bio.MemoryBio;
import org.libcrypto4j.bio.NullBio;
import org.libcrypto4j.testing.Samples;

/** Each BIO is a resource of its own, so that it is closed even when the next one cannot be made. */
final class BioScenarios {
    private static final byte[] DATA = Samples.random(9_000);
    private static final byte[] KEY = Samples.random(32);
    private static final byte[] IV = Samples.random(16);
    private static final String CIPHER = "AES-256-CBC";

    private BioScenarios() {}

    static List<Scenario> all(Path directory) throws Exception {
        Cipher cipher = Cipher.getInstance("AES/CBC/PKCS5Padding");
        cipher.init(Cipher.ENCRYPT_MODE, new SecretKeySpec(KEY, "AES"), new IvParameterSpec(IV));
        byte[] armoured = utf8(Base64.getMimeEncoder(64, utf8("\n")).encodeToString(cipher.doFinal(DATA)) + "\n");
        Path file = directory.resolve("file");
        return List.of(
                new Scenario("memory", () -> writeAndRead(MemoryBio.create())),
                new Scenario("secure memory", () -> writeAndRead(MemoryBio.secure())),
                new Scenario("a wrapped segment", BioScenarios::wrappedSegment),
                new Scenario("encryption to a file", () -> encrypt(file, armoured)),
                new Scenario("encryption to memory", () -> encryptInMemory(armoured)),
                new Scenario("decryption", () -> decrypt(armoured, KEY)),
                new Scenario("lines", BioScenarios::lines),
                new Scenario("a named filter over a stream", BioScenarios::namedFilter),
                new Scenario("a listener", BioScenarios::listener),
                new Scenario("a duplicate", BioScenarios::duplicate),
                new Scenario("pop, and borrow", BioScenarios::popAndBorrow),
                new Scenario("closed by its handler", BioScenarios::closeFromHandler),
                failing("a wrong key", IOException.class, () -> decrypt(armoured, new byte[32])),
                failing("bad base64", IOException.class, () -> decrypt(utf8("not*base64"), KEY)),
                failing("a short key", IllegalArgumentException.class, () -> decrypt(armoured, new byte[5])),
                failing("a missing file", IOException.class, () -> FileBio.read(directory.resolve("missing"))),
                failing(
                        "a full device",
                        IOException.class,
                        () -> writeThroughFilters(FileBio.write(Path.of("/dev/full")))),
                failing(
                        "a handler that throws",
                        EOFException.class,
                        () -> writeThroughFilters(JavaBio.of(new Broken()))),
                failing("a factory that throws", EOFException.class, BioScenarios::brokenFactory),
                failing("a cycle", IllegalArgumentException.class, BioScenarios::cycle));
    }

    /** Failures in fetching and loading, which make OpenSSL rebuild its shared caches. */
    static List<Scenario> ofProviders() {
        return List.of(
                failing("an unknown digest", OpenSslException.class, () -> DigestBio.of("none")),
                failing("an unknown cipher", OpenSslException.class, () -> CipherBio.encrypt("none", KEY, IV)),
                failing(
                        "an unknown provider",
                        OpenSslException.class,
                        LibraryContext.builder().provider("base").provider("none")::build),
                new Scenario(
                        "a context",
                        () -> DigestBio.of(
                                        "MD4",
                                        LibraryContext.builder()
                                                .provider("legacy")
                                                .build())
                                .close()));
    }

    private static final class Broken implements BioHandler {
        @Override
        public int write(MemorySegment source) throws IOException {
            throw new EOFException("write");
        }

        @Override
        public void close() throws IOException {
            throw new EOFException("close");
        }
    }

    private static void writeAndRead(MemoryBio bio) throws IOException {
        try (bio) {
            bio.setEndWhenEmpty(true);
            bio.outputStream().write(DATA, 0, 10);
            bio.outputStream().write(DATA, 10, DATA.length - 10);

            assertThat(bio.toByteArray()).isEqualTo(DATA);
            assertThat(bio.inputStream().readAllBytes()).isEqualTo(DATA);
        }
    }

    private static void wrappedSegment() throws IOException {
        try (Arena arena = Arena.ofConfined()) {
            Bio bio = MemoryBio.wrap(arena.allocate(DATA.length).copyFrom(MemorySegment.ofArray(DATA)));
            bio.closeWith(arena);

            assertThat(bio.inputStream().readAllBytes()).isEqualTo(DATA);
        }
    }

    private static void encrypt(Path file, byte[] expected) throws Exception {
        try (DigestBio digest = DigestBio.of("SHA256");
                Bio cipher = CipherBio.encrypt(CIPHER, KEY, IV);
                Bio base64 = Base64Bio.create();
                Bio buffer = BufferBio.create(8192, 8192);
                Bio sink = FileBio.write(file)) {
            Bio.chain(digest, cipher, base64, buffer, sink).outputStream().write(DATA);
            digest.outputStream().flush();

            assertThat(digest.digest())
                    .isEqualTo(MessageDigest.getInstance("SHA-256").digest(DATA));
        }
        assertThat(Files.readAllBytes(file)).isEqualTo(expected);
    }

    private static void encryptInMemory(byte[] expected) throws IOException {
        try (Bio cipher = CipherBio.encrypt(CIPHER, KEY, IV);
                Bio base64 = Base64Bio.create();
                MemoryBio sink = MemoryBio.create()) {
            Bio.chain(cipher, base64, sink).outputStream().write(DATA);

            assertThat(cipher.flush()).isTrue();
            assertThat(sink.toByteArray()).isEqualTo(expected);
        }
    }

    private static void decrypt(byte[] armoured, byte[] key) throws IOException {
        try (Bio source = MemoryBio.of(armoured);
                Bio base64 = Base64Bio.create();
                Bio cipher = CipherBio.decrypt(CIPHER, key, IV)) {
            assertThat(Bio.chain(cipher, base64, source).inputStream().readAllBytes())
                    .isEqualTo(DATA);
        }
    }

    private static void lines() throws IOException {
        try (BufferBio buffer = BufferBio.create();
                Bio source = JavaBio.of(new ByteArrayInputStream(utf8("\n")))) {
            buffer.push(source);
            buffer.preload(utf8("x".repeat(5000) + "\n"));

            assertThat(buffer.gets(new byte[6000])).isEqualTo(5001);
            assertThat(buffer.gets(new byte[6000])).isOne();
        }
    }

    private static void namedFilter() throws IOException {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        try (BioMethod method = BioMethod.filter("passing", () -> new BioFilter() {});
                Bio filter = method.create();
                Bio sink = JavaBio.of(out)) {
            assertThat(filter.push(sink).puts("text")).isEqualTo(4);
        }
        assertThat(out.toByteArray()).isEqualTo(utf8("text"));
    }

    private static void listener() throws IOException {
        List<BioEvent.Operation> seen = new ArrayList<>();
        try (Bio bio = NullBio.create()) {
            bio.setListener(_ -> {});
            bio.setListener(event -> seen.add(event.operation()));
            bio.setInfoListener((_, _) -> {});
            bio.write(DATA);
        }
        assertThat(seen).contains(BioEvent.Operation.WRITE).endsWith(BioEvent.Operation.FREE);
    }

    private static void duplicate() throws IOException {
        try (DigestBio digest = DigestBio.of("SHA256");
                Bio cipher = CipherBio.encrypt(CIPHER, KEY, IV);
                Bio sink = NullBio.create()) {
            Bio.chain(digest, cipher, sink).outputStream().write(DATA);
            try (Bio copy = digest.duplicate()) {
                assertThat(((DigestBio) copy).digest()).isEqualTo(digest.digest());
            }
        }
    }

    private static void popAndBorrow() throws IOException {
        try (Bio filter = Base64Bio.singleLine();
                MemoryBio sink = MemoryBio.create()) {
            filter.push(sink).outputStream().write(utf8("a"));
            filter.flush();
            filter.pop();
            try (Bio borrowed = Bio.borrow(sink.segment())) {
                borrowed.outputStream().write(utf8("!"));
            }

            assertThat(sink.toByteArray()).isEqualTo(utf8("YQ==!"));
        }
    }

    private static void closeFromHandler() throws IOException {
        try (Bio digest = DigestBio.of("SHA256");
                Bio sink = NullBio.create()) {
            digest.push(sink);
            sink.setListener(_ -> digest.close());
            digest.write(DATA);

            assertThat(sink.isOpen()).isFalse();
        }
    }

    private static void writeThroughFilters(Bio sink) throws IOException {
        try (sink;
                Bio cipher = CipherBio.encrypt(CIPHER, KEY, IV);
                Bio base64 = Base64Bio.create()) {
            Bio.chain(cipher, base64, sink).outputStream().write(DATA);
        }
    }

    private static void brokenFactory() throws IOException {
        try (BioMethod method = BioMethod.sourceSink("broken", () -> {
            throw new EOFException();
        })) {
            method.create();
        }
    }

    private static void cycle() throws IOException {
        try (Bio first = BufferBio.create();
                Bio second = Base64Bio.raw()) {
            first.push(second);
            second.push(first);
        }
    }
}
