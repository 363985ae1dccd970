package org.libcrypto4j.cms;

import static java.lang.foreign.MemorySegment.NULL;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_FLUSH;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_RESET;
import static org.libcrypto4j.bindings.bio_h.BIO_ctrl;
import static org.libcrypto4j.bindings.bio_h.BIO_free;
import static org.libcrypto4j.bindings.bio_h.BIO_free_all;
import static org.libcrypto4j.bindings.bio_h.BIO_new;
import static org.libcrypto4j.bindings.bio_h.BIO_s_mem;
import static org.libcrypto4j.bindings.bio_h.BIO_s_null;
import static org.libcrypto4j.bindings.bio_h.BIO_write;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.asn1.Asn1;
import org.libcrypto4j.internal.x509.Shortage;

/**
 * OpenSSL's digest or cipher filters for one message. Each write is one visit to C, and what the filters put out
 * reaches the sink only after that visit has ended.
 */
final class Pipeline extends OutputStream {
    static final int CHUNK = 64 * 1024;

    private final MemorySegment head;

    /** The BIO at the bottom. */
    private final MemorySegment outlet;

    private final @Nullable OutputStream sink;
    private final Arena arena = Arena.ofConfined();
    private final MemorySegment staging = arena.allocate(CHUNK);

    private Pipeline(MemorySegment head, MemorySegment outlet, @Nullable OutputStream sink) {
        this.head = head;
        this.outlet = outlet;
        this.sink = sink;
    }

    /** Filters whose output is dropped. {@code filters} pushes them on a BIO, or gives {@code NULL}. */
    static Pipeline discarding(Call call, UnaryOperator<MemorySegment> filters, String action) throws OpenSslException {
        return above(call, BIO_s_null(), filters, null, action);
    }

    /** Filters whose output stays in their memory BIO, for {@code CMS_dataFinal} to take. */
    static Pipeline holding(Call call, UnaryOperator<MemorySegment> filters, String action) throws OpenSslException {
        return above(call, BIO_s_mem(), filters, null, action);
    }

    static Pipeline into(OutputStream sink, Call call, UnaryOperator<MemorySegment> filters, String action)
            throws OpenSslException {
        return above(call, BIO_s_mem(), filters, sink, action);
    }

    private static Pipeline above(
            Call call,
            MemorySegment method,
            UnaryOperator<MemorySegment> filters,
            @Nullable OutputStream sink,
            String action)
            throws OpenSslException {
        MemorySegment outlet = call.check(BIO_new(method), action);
        MemorySegment head = filters.apply(outlet);
        if (head.address() == 0) {
            BIO_free(outlet);
            throw call.failure(action);
        }
        return new Pipeline(head, outlet, sink);
    }

    /** As {@link InputStream#transferTo}, in pieces large enough to hide the cost of a visit to C. */
    static void copy(InputStream source, OutputStream sink) throws IOException {
        byte[] chunk = new byte[CHUNK];
        for (int count; (count = source.read(chunk)) >= 0; ) {
            sink.write(chunk, 0, count);
        }
    }

    MemorySegment head() {
        return head;
    }

    @Override
    public void write(int value) throws IOException {
        write(new byte[] {(byte) value});
    }

    @Override
    public void write(byte[] bytes, int offset, int length) throws IOException {
        for (int done = 0; done < length; done += CHUNK) {
            int count = Math.min(CHUNK, length - done);
            MemorySegment.copy(bytes, offset + done, staging, JAVA_BYTE, 0, count);
            Call.run(call -> {
                call.check(BIO_write(head, staging, count) == count ? 1 : 0, "process the content");
                // The cipher filter can report a full count after the BIO beneath it has failed.
                Shortage.check(call, "process the content");
            });
            drain();
        }
    }

    /** Ends the content, by {@code BIO_flush}: a cipher adds its padding or checks its tag, and a stream its trailer. */
    void finish(String action) throws IOException {
        Call.run(call -> {
            call.check(BIO_ctrl(head, BIO_CTRL_FLUSH(), 0, NULL), action);
            Shortage.check(call, action);
        });
        drain();
    }

    /** Frees the filters without a flush, so that content that was cut short is never signed. */
    @Override
    public void close() {
        try (arena) {
            Call.run(call -> {
                call.wiped(staging);
                BIO_free_all(head);
            });
        }
    }

    private void drain() throws IOException {
        if (sink != null) {
            sink.write(Call.get(call -> {
                byte[] output = Asn1.contents(call, outlet);
                BIO_ctrl(outlet, BIO_CTRL_RESET(), 0, NULL);
                return output;
            }));
        }
    }
}
