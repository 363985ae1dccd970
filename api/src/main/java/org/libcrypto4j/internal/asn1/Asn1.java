package org.libcrypto4j.internal.asn1;

import static java.lang.foreign.MemorySegment.NULL;
import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_INFO;
import static org.libcrypto4j.bindings.bio_h.BIO_ctrl;
import static org.libcrypto4j.bindings.bio_h.BIO_new;
import static org.libcrypto4j.bindings.bio_h.BIO_s_mem;
import static org.libcrypto4j.bindings.crypto_h.CRYPTO_clear_free;
import static org.libcrypto4j.bindings.crypto_h.CRYPTO_free;
import static org.libcrypto4j.bindings.pki_h.ASN1_STRFLGS_DUMP_ALL;
import static org.libcrypto4j.bindings.pki_h.ASN1_STRFLGS_ESC_MSB;
import static org.libcrypto4j.bindings.pki_h.ASN1_TIME_diff;
import static org.libcrypto4j.bindings.pki_h.ASN1_TIME_set;
import static org.libcrypto4j.bindings.pki_h.X509_NAME_print_ex;
import static org.libcrypto4j.bindings.pki_h.XN_FLAG_RFC2253;

import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.ToIntBiFunction;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.bio_h;
import org.libcrypto4j.bindings.pki_h;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.x509.Shortage;

/** OpenSSL's ASN.1 objects from and to Java values. */
public final class Asn1 {
    /** A {@code d2i_*} function. */
    @FunctionalInterface
    public interface D2i {
        MemorySegment parse(MemorySegment objectCell, MemorySegment inputCell, long length);
    }

    private record Parsed(MemorySegment object, long left) {}

    private Asn1() {}

    /**
     * Parses all of {@code der} into an object that the caller frees.
     *
     * @param empty the object to fill, which carries the library context, or {@code NULL}; it is freed on failure
     */
    public static MemorySegment parse(
            Call call, byte[] der, MemorySegment empty, D2i d2i, Consumer<MemorySegment> free, String what)
            throws OpenSslException {
        Parsed parsed = run(call, der, empty, d2i, free);
        if (parsed.left > 0) {
            throw new OpenSslException(
                    "Cannot parse the " + what + ": " + parsed.left + " bytes follow its end", List.of());
        }
        return call.check(parsed.object, "parse the " + what);
    }

    /** As {@link #parse}, but gives {@code NULL} and leaves the error queue as it is. */
    public static MemorySegment tryParse(Call call, D2i d2i, Consumer<MemorySegment> free, byte[] der) {
        return run(call, der, NULL, d2i, free).object;
    }

    private static Parsed run(Call call, byte[] der, MemorySegment empty, D2i d2i, Consumer<MemorySegment> free) {
        MemorySegment input = call.secret(der);
        MemorySegment cursor = call.allocateFrom(ADDRESS, input);
        MemorySegment object = call.allocateFrom(ADDRESS, empty);
        boolean parsed = d2i.parse(object, cursor, der.length).address() != 0;
        long left = der.length - (cursor.get(ADDRESS, 0).address() - input.address());
        if (parsed && left == 0) {
            return new Parsed(object.get(ADDRESS, 0), 0);
        }
        // Where d2i has freed the object itself, it has also emptied the cell.
        free.accept(object.get(ADDRESS, 0));
        return new Parsed(NULL, parsed ? left : 0);
    }

    /** The output of an {@code i2d_*} function. */
    public static byte[] encode(MemorySegment object, ToIntBiFunction<MemorySegment, MemorySegment> i2d) {
        return Call.get(call -> {
            MemorySegment cell = call.pointerCell();
            int length = i2d.applyAsInt(object, cell);
            call.require(length, "encode the object as DER");
            MemorySegment der = call.own(cell.get(ADDRESS, 0), Asn1::free).reinterpret(length);
            Shortage.require(call, "encode the object as DER");
            return der.toArray(JAVA_BYTE);
        });
    }

    /** {@code OPENSSL_free}. */
    public static void free(MemorySegment memory) {
        CRYPTO_free(memory, NULL, 0);
    }

    /** Copies memory that OpenSSL allocated, then wipes and frees it. */
    public static byte[] takeSecret(MemorySegment memory, long length) {
        try {
            return memory.reinterpret(length).toArray(JAVA_BYTE);
        } finally {
            CRYPTO_clear_free(memory, length, NULL, 0);
        }
    }

    /** An {@code X509_NAME} as RFC 2253 text, with letters beyond ASCII left readable. */
    public static String name(MemorySegment name) {
        return Call.get(call -> {
            MemorySegment text = newBuffer(call);
            if (X509_NAME_print_ex(text, name, 0, XN_FLAG_RFC2253() & ~ASN1_STRFLGS_ESC_MSB()) < 0) {
                Shortage.require(call, "print a name");
                // A value that is not valid in its own string type can still be shown in hex.
                text = newBuffer(call);
                call.require(
                        X509_NAME_print_ex(text, name, 0, XN_FLAG_RFC2253() | ASN1_STRFLGS_DUMP_ALL()), "print a name");
            }
            return new String(contents(call, text), UTF_8);
        });
    }

    public static Instant time(MemorySegment time) {
        return Call.get(call -> {
            MemorySegment epoch = call.own(call.require(ASN1_TIME_set(NULL, 0), "make a time"), pki_h::ASN1_TIME_free);
            MemorySegment days = call.allocate(JAVA_INT);
            MemorySegment seconds = call.allocate(JAVA_INT);
            call.require(ASN1_TIME_diff(days, seconds, epoch, time), "read a malformed time");
            return Instant.EPOCH.plus(Duration.ofDays(days.get(JAVA_INT, 0))).plusSeconds(seconds.get(JAVA_INT, 0));
        });
    }

    /** A memory BIO that is wiped and freed when the call ends. */
    public static MemorySegment newBuffer(Call call) {
        return call.own(call.require(BIO_new(BIO_s_mem()), "create a memory BIO"), bio_h::BIO_free);
    }

    public static byte[] contents(Call call, MemorySegment buffer) {
        MemorySegment data = call.pointerCell();
        long length = BIO_ctrl(buffer, BIO_CTRL_INFO(), 0, data);
        return data.get(ADDRESS, 0).reinterpret(length).toArray(JAVA_BYTE);
    }
}
