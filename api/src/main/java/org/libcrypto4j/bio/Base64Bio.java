package org.libcrypto4j.bio;

import static org.libcrypto4j.bindings.bio_h.BIO_FLAGS_BASE64_NO_NL;
import static org.libcrypto4j.bindings.bio_h.BIO_TYPE_BASE64;
import static org.libcrypto4j.bindings.bio_h.BIO_f_base64;
import static org.libcrypto4j.bindings.bio_h.BIO_set_flags;

import java.lang.foreign.MemorySegment;
import org.libcrypto4j.internal.bio.Link;
import org.libcrypto4j.internal.bio.filter.Base64Filter;
import org.libcrypto4j.internal.bio.filter.RawKind;
import org.libcrypto4j.internal.bio.handler.CheckedKinds;
import org.libcrypto4j.internal.bio.handler.NativeMethods;

/**
 * {@code BIO_f_base64}: encodes what is written and decodes what is read. {@link #flush()} or {@link #close()} writes
 * the last characters.
 *
 * <p>OpenSSL's filter does the writing. Its reader drops input without a word when a line is long, lacks its line feed
 * or has a stray character, so only {@link #raw()} uses it. The others take lines of any length, white space anywhere, a
 * byte-order mark and missing padding, and throw on anything else, naming the character and its offset.
 */
public final class Base64Bio extends Bio {
    private final boolean raw;
    private final boolean singleLine;

    private static final class Checked {
        static final MemorySegment METHOD = NativeMethods.newMethod("base64 encoding", BIO_TYPE_BASE64());
    }

    private Base64Bio(boolean raw, boolean singleLine) {
        super(Link.newBio(raw ? BIO_f_base64() : Checked.METHOD));
        this.raw = raw;
        this.singleLine = singleLine;
        if (raw) {
            link.setKind(RawKind.BASE64);
        } else {
            CheckedKinds.install(link, new Base64Filter(singleLine));
        }
        if (singleLine) {
            BIO_set_flags(link.pointer(), BIO_FLAGS_BASE64_NO_NL());
        }
    }

    /** {@return a filter that writes lines of 64 characters, and reads any layout} */
    public static Base64Bio create() {
        return new Base64Bio(false, false);
    }

    /** {@return a filter that writes no line feed, as with {@code BIO_FLAGS_BASE64_NO_NL}, and reads any layout} */
    public static Base64Bio singleLine() {
        return new Base64Bio(false, true);
    }

    /** {@return OpenSSL's filter untouched, whose reader can lose data silently, or on 3.0 make a cipher above it invent some} */
    public static Base64Bio raw() {
        return new Base64Bio(true, false);
    }

    /** {@return as {@link #raw()}, with {@code BIO_FLAGS_BASE64_NO_NL}} */
    public static Base64Bio rawSingleLine() {
        return new Base64Bio(true, true);
    }

    @Override
    Bio copy() {
        return new Base64Bio(raw, singleLine);
    }
}
