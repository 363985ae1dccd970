package org.libcrypto4j.internal.bio.filter;

import static org.libcrypto4j.bindings.bio_h.BIO_TYPE_COMP;
import static org.libcrypto4j.bindings.bio_h.BIO_f_brotli;
import static org.libcrypto4j.bindings.bio_h.BIO_f_zlib;
import static org.libcrypto4j.bindings.bio_h.BIO_f_zstd;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.HexFormat;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.libcrypto4j.Feature;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.bio.MemoryBio;
import org.libcrypto4j.internal.Features;
import org.libcrypto4j.internal.bio.Link;
import org.libcrypto4j.internal.bio.Trait;
import org.libcrypto4j.internal.bio.handler.CheckedKinds;
import org.libcrypto4j.internal.bio.handler.NativeMethods;

/** What differs among OpenSSL's three compression filters. */
public enum Compression {
    ZLIB(Feature.ZLIB) {
        // Past the end of its stream, zlib leaves a byte unread.
        @Override
        boolean isComplete(Bio decoder, MemoryBio input) throws IOException {
            input.write(new byte[1]);
            return decoder.read(new byte[1]) < 0 && decoder.pending() == 1;
        }
    },

    ZSTD(Feature.ZSTD) {
        // Only between frames does another frame decode. This one holds the single byte 'X'.
        @Override
        boolean isComplete(Bio decoder, MemoryBio input) throws IOException {
            input.write(HexFormat.of().parseHex("28b52ffd200109000058"));
            byte[] decoded = new byte[2];
            return decoder.read(decoded) == 1 && decoded[0] == 'X';
        }
    },

    BROTLI(Feature.BROTLI) {
        @Override
        boolean isComplete(Bio decoder, MemoryBio input) throws IOException {
            return decoder.read(new byte[1]) < 0;
        }
    };

    private static final Map<Compression, MemorySegment> CHECKED_METHODS = new ConcurrentHashMap<>();

    private final Feature feature;

    Compression(Feature feature) {
        this.feature = feature;
    }

    /**
     * Whether a decoder that has drained {@code input} has met the proper end of its data. OpenSSL does not say, so
     * this tries it out, which spoils the decoder.
     */
    abstract boolean isComplete(Bio decoder, MemoryBio input) throws IOException;

    /** The zstd filter makes a whole frame of each write, and so has nothing to end. */
    boolean endsOnFlush() {
        return this != ZSTD;
    }

    MemorySegment nativeMethod() {
        return switch (this) {
            case ZLIB -> BIO_f_zlib();
            case ZSTD -> BIO_f_zstd();
            case BROTLI -> BIO_f_brotli();
        };
    }

    /** A new BIO, which {@link #install} completes. */
    public MemorySegment newBio(boolean raw) {
        Features.require(feature);
        return Link.newBio(
                raw
                        ? nativeMethod()
                        : CHECKED_METHODS.computeIfAbsent(
                                this, _ -> NativeMethods.newMethod(toString(), BIO_TYPE_COMP())));
    }

    public void install(Link link, boolean raw) {
        if (raw) {
            link.setKind(new Raw(this));
        } else {
            CheckedKinds.install(link, new CompressionFilter(this));
        }
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }

    private static final class Raw extends RawKind {
        private final Compression compression;

        Raw(Compression compression) {
            super(
                    compression.endsOnFlush(),
                    compression == ZSTD ? new Trait[] {Trait.LOSES_BLOCKED_WRITES} : new Trait[0]);
            this.compression = compression;
        }

        // None restarts its stream, and zstd's next write would never return.
        @Override
        public void checkReset(Link link) {
            throw new UnsupportedOperationException("OpenSSL cannot reset its " + compression + " filter");
        }
    }
}
