package org.libcrypto4j.bio;

import org.libcrypto4j.Feature;
import org.libcrypto4j.internal.bio.filter.Compression;

/**
 * {@code BIO_f_brotli}: compresses what is written and decompresses what is read, in the format of RFC 7932, which has
 * no checksum. {@link #flush()} or {@link #close()} ends the stream. As in C, no data gives no output, and no input
 * gives no data.
 */
public final class BrotliBio extends Bio {
    private final boolean raw;

    private BrotliBio(boolean raw) {
        super(Compression.BROTLI.newBio(raw));
        this.raw = raw;
        Compression.BROTLI.install(link, raw);
    }

    /**
     * {@return a filter that throws if its input is damaged, cut short or followed by other data}
     *
     * @throws UnsupportedOperationException without {@link Feature#BROTLI}
     */
    public static BrotliBio create() {
        return new BrotliBio(false);
    }

    /**
     * {@return OpenSSL's filter untouched, which takes input that is cut short for a clean end}
     *
     * @throws UnsupportedOperationException without {@link Feature#BROTLI}
     */
    public static BrotliBio raw() {
        return new BrotliBio(true);
    }

    @Override
    Bio copy() {
        return new BrotliBio(raw);
    }
}
