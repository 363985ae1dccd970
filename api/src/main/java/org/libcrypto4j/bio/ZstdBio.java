package org.libcrypto4j.bio;

import org.libcrypto4j.Feature;
import org.libcrypto4j.internal.bio.filter.Compression;

/**
 * {@code BIO_f_zstd}: compresses what is written and decompresses what is read, in the Zstandard format of RFC 8878.
 *
 * <p>OpenSSL makes a frame of each write, without a checksum, so put a {@link BufferBio} above it for small writes.
 * Input that is cut exactly between two frames is valid, and reads as complete.
 */
public final class ZstdBio extends Bio {
    private final boolean raw;

    private ZstdBio(boolean raw) {
        super(Compression.ZSTD.newBio(raw));
        this.raw = raw;
        Compression.ZSTD.install(link, raw);
    }

    /**
     * {@return a filter that throws if its input is damaged, cut short or followed by other data}
     *
     * @throws UnsupportedOperationException without {@link Feature#ZSTD}
     */
    public static ZstdBio create() {
        return new ZstdBio(false);
    }

    /**
     * {@return OpenSSL's filter untouched, which takes input that is cut short for a clean end, and loses output
     * when a write would block}
     *
     * @throws UnsupportedOperationException without {@link Feature#ZSTD}
     */
    public static ZstdBio raw() {
        return new ZstdBio(true);
    }

    @Override
    Bio copy() {
        return new ZstdBio(raw);
    }
}
