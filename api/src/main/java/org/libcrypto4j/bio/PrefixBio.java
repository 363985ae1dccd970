package org.libcrypto4j.bio;

import static org.libcrypto4j.bindings.BioFilterMacros.BIO_get_indent;
import static org.libcrypto4j.bindings.BioFilterMacros.BIO_set_indent;
import static org.libcrypto4j.bindings.BioFilterMacros.BIO_set_prefix;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_GET_INDENT;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_SET_INDENT;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_SET_PREFIX;
import static org.libcrypto4j.bindings.bio_h.BIO_TYPE_BUFFER;
import static org.libcrypto4j.bindings.bio_h.BIO_f_prefix;

import java.lang.foreign.MemorySegment;
import java.util.Objects;
import java.util.Set;
import org.libcrypto4j.internal.CStrings;
import org.libcrypto4j.internal.bio.Link;
import org.libcrypto4j.internal.bio.filter.LineFilter;
import org.libcrypto4j.internal.bio.filter.RawPrefixKind;
import org.libcrypto4j.internal.bio.handler.CheckedKinds;
import org.libcrypto4j.internal.bio.handler.NativeMethods;

/**
 * {@code BIO_f_prefix}: starts each line that is written with a prefix and then an indent. Reads pass through.
 *
 * {@snippet :
 * try (Bio quoted = Bio.chain(PrefixBio.of("> "), FileBio.write(path))) {
 *     quoted.puts("one\ntwo\n");
 * }
 * }
 *
 * <p>OpenSSL's filter garbles its output when a write beneath it is short or would block. Only {@link #raw} does so.
 */
public final class PrefixBio extends Bio {
    private static final int MAX_INDENT = 64 * 1024;

    private final boolean raw;
    private volatile String prefix = "";

    private static final class Checked {
        static final MemorySegment METHOD = NativeMethods.newMethod("prefix", BIO_TYPE_BUFFER());
        static final Set<Integer> COMMANDS =
                Set.of(BIO_CTRL_SET_PREFIX(), BIO_CTRL_SET_INDENT(), BIO_CTRL_GET_INDENT());
    }

    private PrefixBio(boolean raw) {
        super(Link.newBio(raw ? BIO_f_prefix() : Checked.METHOD));
        this.raw = raw;
        if (raw) {
            RawPrefixKind.install(link);
        } else {
            CheckedKinds.install(
                    link, CheckedKinds.orDiscard(link, () -> new LineFilter(BIO_f_prefix(), Checked.COMMANDS)));
        }
    }

    /**
     * Creates a filter with no indent.
     *
     * @param prefix what starts each line, written as UTF-8; it may be empty
     * @return the filter
     */
    public static PrefixBio of(String prefix) {
        return create(false, prefix);
    }

    /**
     * OpenSSL's filter untouched, which is right only above a BIO that takes every write whole.
     *
     * @param prefix what starts each line
     * @return the filter
     */
    public static PrefixBio raw(String prefix) {
        return create(true, prefix);
    }

    /**
     * {@code BIO_set_prefix}, from the next line on.
     *
     * @param prefix the text, without a NUL
     */
    public void setPrefix(String prefix) {
        link.query((call, bio) -> {
            call.require(BIO_set_prefix(bio, call.string(Objects.requireNonNull(prefix))), "set a prefix");
            this.prefix = prefix;
            return true;
        });
    }

    /**
     * {@code BIO_set_indent}, from the next line on.
     *
     * @param spaces how many spaces follow the prefix, from 0 to 65,536
     */
    public void setIndent(int spaces) {
        if (spaces < 0 || spaces > MAX_INDENT) {
            throw new IllegalArgumentException("An indent must be from 0 to " + MAX_INDENT + ", not " + spaces);
        }
        link.query((_, bio) -> BIO_set_indent(bio, spaces));
    }

    /** {@return {@code BIO_get_indent}: how many spaces follow the prefix} */
    public int indent() {
        return link.query((_, bio) -> (int) BIO_get_indent(bio));
    }

    @Override
    Bio copy() {
        int indent = indent();
        PrefixBio copy = create(raw, prefix);
        copy.setIndent(indent);
        return copy;
    }

    private static PrefixBio create(boolean raw, String prefix) {
        String checked = CStrings.withoutNul(prefix);
        PrefixBio filter = new PrefixBio(raw);
        return CheckedKinds.orDiscard(filter.link, () -> {
            filter.setPrefix(checked);
            return filter;
        });
    }
}
