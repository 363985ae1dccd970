package org.libcrypto4j.cms;

import static org.libcrypto4j.bindings.bio_h.BIO_new_CMS;
import static org.libcrypto4j.bindings.cms_h.CMS_set_detached;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.internal.Call;

/**
 * What signing and encrypting share. A writer holds only settings and needs no closing. Once set up, it may be shared
 * between threads. Its handles stay yours, and must be open whenever it is used.
 *
 * @param <W> the writer's own type
 */
public abstract sealed class CmsWriter<W extends CmsWriter<W>> permits CmsSigner, CmsEncryptor {
    /** By default, more content than this is streamed. */
    static final int MAX_HELD = 8 << 20;

    CmsFormat format = CmsFormat.DER;
    LibraryContext context = LibraryContext.system();

    /** Set if lengths must be definite. */
    private @Nullable Limit limit;

    private boolean isText;
    private boolean streams;

    CmsWriter() {}

    /**
     * Sets the format of the message.
     *
     * @param format by default DER
     * @return this writer
     */
    public final W format(CmsFormat format) {
        this.format = Objects.requireNonNull(format);
        return self();
    }

    /** {@return this writer, changing the content's line ends to CR LF, as the command does without {@code -binary}} */
    public final W text() {
        isText = true;
        return self();
    }

    /**
     * Writes the message as the content is read, by {@code BIO_new_CMS}, which by default happens only above 8 MiB. Its
     * lengths are then BER's indefinite ones, as with {@code -stream}. After a failure the sink has a message with no end.
     *
     * @return this writer
     */
    public final W streaming() {
        streams = true;
        limit = null;
        return self();
    }

    /**
     * Never {@linkplain #streaming() streams}, for a reader that takes only DER. The content is then held in memory,
     * unless it is detached, and the sink gets nothing before all of it has been read.
     *
     * @param limit the most bytes of content, up to 1 GiB; more is refused
     * @return this writer
     */
    public final W definiteLengths(int limit) {
        this.limit = new Limit(limit);
        streams = false;
        return self();
    }

    /**
     * Sets the library context that signs or encrypts.
     *
     * @param context by default the system's
     * @return this writer
     */
    public final W context(LibraryContext context) {
        this.context = Objects.requireNonNull(context);
        return self();
    }

    abstract void write(InputStream content, OutputStream sink) throws IOException;

    final void write(Bio content, Bio sink) throws IOException {
        write(canonical(content.inputStream()), sink.outputStream());
    }

    final byte[] write(byte[] content) throws IOException {
        ByteArrayOutputStream message = new ByteArrayOutputStream();
        write(canonical(new ByteArrayInputStream(content)), message);
        return message.toByteArray();
    }

    /** Writes a message that has its signers or recipients, with the content inside. */
    final void enclose(Message message, InputStream content, Framing framing, String action) throws IOException {
        Limit most = limit;
        // BIO_new_CMS cannot end a message that has no content, so even streaming waits for one byte.
        int wanted = streams || most != null ? 1 : MAX_HELD + 1;
        byte[] first = content.readNBytes(wanted);
        if (most == null && first.length == wanted) {
            framing.write(out -> stream(message, first, content, out, action));
        } else {
            // A source that has ended once, such as a terminal, is not asked again.
            InputStream rest = first.length == wanted ? content : InputStream.nullInputStream();
            byte[] der = hold(message, first, rest, most == null ? Limit.DEFAULT : most, action);
            framing.write(out -> out.write(der));
        }
    }

    private static void stream(Message message, byte[] first, InputStream rest, OutputStream out, String action)
            throws IOException {
        try (Pipeline filters =
                Call.get(call -> Pipeline.into(out, call, bottom -> BIO_new_CMS(bottom, message.pointer()), action))) {
            filters.write(first);
            Pipeline.copy(rest, filters);
            filters.finish(action);
        }
    }

    private static byte[] hold(Message message, byte[] first, InputStream rest, Limit limit, String action)
            throws IOException {
        try (Pipeline filters = Call.get(call -> {
            call.check(CMS_set_detached(message.pointer(), 0), action);
            return Pipeline.holding(call, message::filters, action);
        })) {
            filters.write(first);
            byte[] chunk = new byte[Pipeline.CHUNK];
            long total = first.length;
            for (int count; (count = rest.read(chunk)) >= 0; ) {
                total += count;
                limit.require(total, "Content with definite lengths");
                filters.write(chunk, 0, count);
            }
            return message.complete(filters, action);
        }
    }

    private InputStream canonical(InputStream content) {
        return isText ? new CanonicalText(content) : content;
    }

    @SuppressWarnings("unchecked") // Each subclass names itself.
    private W self() {
        return (W) this;
    }
}
