package org.libcrypto4j.bio;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import org.libcrypto4j.Feature;
import org.libcrypto4j.OpenSsl;

/** Every kind of filter, with what writes through it and what reads that back. */
enum FilterKind {
    NULL_FILTER(NullFilterBio::create),
    BUFFER(BufferBio::create),
    LINE_BUFFER(LineBufferBio::create),
    READ_BUFFER(NullFilterBio::create, ReadBufferBio::create),
    PREFIX(() -> PrefixBio.of("")),
    DIGEST(() -> DigestBio.of("SHA256")),
    BASE64(Base64Bio::create),
    BASE64_SINGLE_LINE(Base64Bio::singleLine),
    BLOCK_CIPHER("AES-128-CBC"),
    STREAM_CIPHER("AES-128-CTR"),
    ZLIB(() -> given(Feature.ZLIB, ZlibBio::create)),
    ZSTD(() -> given(Feature.ZSTD, ZstdBio::create)),
    BROTLI(() -> given(Feature.BROTLI, BrotliBio::create)),
    JAVA(() -> JavaBio.of(new BioFilter() {}));

    interface Maker {
        Bio make() throws IOException;
    }

    @SuppressWarnings("ImmutableEnumChecker") // The lambdas hold no state.
    private final Maker writer;

    @SuppressWarnings("ImmutableEnumChecker")
    private final Maker reader;

    FilterKind(Maker writer, Maker reader) {
        this.writer = writer;
        this.reader = reader;
    }

    FilterKind(Maker both) {
        this(both, both);
    }

    FilterKind(String cipher) {
        this(
                () -> CipherBio.encrypt(cipher, new byte[16], new byte[16]),
                () -> CipherBio.decrypt(cipher, new byte[16], new byte[16]));
    }

    static Bio given(Feature feature, Maker maker) throws IOException {
        assumeTrue(OpenSsl.supports(feature), () -> "this OpenSSL lacks " + feature);
        return maker.make();
    }

    Bio writer() throws IOException {
        return writer.make();
    }

    Bio reader() throws IOException {
        return reader.make();
    }

    /** What the writer makes of {@code data} in one write to memory. */
    byte[] encode(byte[] data) throws IOException {
        try (Bio filter = writer();
                MemoryBio memory = MemoryBio.create()) {
            filter.push(memory).outputStream().write(data);
            filter.flush();
            return memory.toByteArray();
        }
    }

    byte[] decode(byte[] encoded) throws IOException {
        try (Bio chain = reader().push(MemoryBio.of(encoded))) {
            return chain.inputStream().readAllBytes();
        }
    }
}
