package org.libcrypto4j.internal;

import static org.libcrypto4j.bindings.bio_h.BIO_ctrl;
import static org.libcrypto4j.bindings.bio_h.BIO_new;
import static org.libcrypto4j.bindings.bio_h.BIO_s_connect;

import java.lang.foreign.MemorySegment;
import java.util.function.Supplier;
import org.libcrypto4j.Feature;
import org.libcrypto4j.OpenSsl;
import org.libcrypto4j.bindings.Libraries;
import org.libcrypto4j.bindings.bio_h;

/** The one place that knows which versions and builds of OpenSSL have what. */
public final class Features {
    private Features() {}

    public static boolean isPresent(Feature feature) {
        return switch (feature) {
            case DATAGRAM_MEMORY -> exports("BIO_s_dgram_pair");
            case TCP_FAST_OPEN -> hasFastOpen();
            case ZLIB -> hasFilter("BIO_f_zlib", bio_h::BIO_f_zlib);
            case ZSTD -> hasFilter("BIO_f_zstd", bio_h::BIO_f_zstd);
            case BROTLI -> hasFilter("BIO_f_brotli", bio_h::BIO_f_brotli);
        };
    }

    public static void require(Feature feature) {
        if (!isPresent(feature)) {
            throw missing(
                    switch (feature) {
                        case DATAGRAM_MEMORY -> "A datagram BIO in memory needs OpenSSL 3.2 or later";
                        case TCP_FAST_OPEN -> "TCP Fast Open needs OpenSSL 3.2 or later, built with enable-tfo";
                        case ZLIB -> "The zlib filter needs an OpenSSL built with zlib";
                        case ZSTD -> "The zstd filter needs OpenSSL 3.2 or later, built with enable-zstd";
                        case BROTLI -> "The Brotli filter needs OpenSSL 3.2 or later, built with enable-brotli";
                    });
        }
    }

    /** Throws unless the loaded OpenSSL is at least the given release, which {@code subject} needs. */
    public static void requireVersion(int major, int minor, String subject) {
        if (!OpenSsl.isAtLeast(major, minor)) {
            throw missing(subject + " needs OpenSSL " + major + "." + minor + " or later");
        }
    }

    /** The address of a function of libcrypto or libssl. */
    public static MemorySegment requireFunction(String name) {
        return Libraries.crypto()
                .find(name)
                .or(() -> Libraries.ssl().find(name))
                .orElseThrow(() -> missing("There is no function " + name + ": it may be a macro, or newer"));
    }

    private static UnsupportedOperationException missing(String need) {
        return new UnsupportedOperationException(need + "; this is " + OpenSsl.version());
    }

    private static boolean exports(String function) {
        return Libraries.crypto().find(function).isPresent();
    }

    // From 3.2 the function is always there, and answers NULL in a build without the compressor.
    private static boolean hasFilter(String function, Supplier<MemorySegment> method) {
        return Call.get(_ -> exports(function) && method.get().address() != 0);
    }

    // A build without Fast Open does not know the ctrl, and answers 0.
    private static boolean hasFastOpen() {
        return Call.get(call -> {
            MemorySegment probe = call.own(call.require(BIO_new(BIO_s_connect()), "create a BIO"), bio_h::BIO_free);
            return OpenSsl.isAtLeast(3, 2) && BIO_ctrl(probe, bio_h.BIO_C_SET_TFO(), 1, MemorySegment.NULL) > 0;
        });
    }
}
