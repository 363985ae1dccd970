package org.libcrypto4j.bio;

import org.libcrypto4j.Feature;
import org.libcrypto4j.internal.bio.filter.Compression;

/**
 * {@code BIO_f_zlib}: compresses what is written and decompresses what is read, in the format of RFC 1950 and
 * {@link java.util.zip.Deflater}, which is not gzip. {@link #flush()} or {@link #close()} ends the stream. As in C, no
 * data gives no output, and no input gives no data.
 */
public final class ZlibBio extends Bio {
    private final boolean raw;

    private ZlibBio(boolean raw) {
        super(Compression.ZLIB.newBio(raw));
        this.raw = raw;
        Compression.ZLIB.install(link, raw);
    }

    /**
     * {@return a filter that throws if its input is damaged, cut short or followed by other data}
     *
     * @throws UnsupportedOperationException without {@link Feature#ZLIB}
     */
    public static ZlibBio create() {
        return new ZlibBio(false);
    }

    /**
     * {@return OpenSSL's filter untouched, which takes input that is cut short for a clean end}
     *
     * @throws UnsupportedOperationException without {@link Feature#ZLIB}
     */
    public static ZlibBio raw() {
        return new ZlibBio(true);
    }

    @Override
    Bio copy() {
        return new ZlibBio(raw);
    }
}
