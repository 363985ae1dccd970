package org.libcrypto4j.pki;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static org.libcrypto4j.bindings.pki_h.OSSL_DECODER_CTX_set_passphrase_cb;
import static org.libcrypto4j.bindings.pki_h.UI_UTIL_wrap_read_pem_callback;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandles;
import java.util.Arrays;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.OSSL_PASSPHRASE_CALLBACK;
import org.libcrypto4j.bindings.pem_password_cb;
import org.libcrypto4j.internal.CStrings;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.HandleTable;
import org.libcrypto4j.internal.Prompts;
import org.libcrypto4j.internal.Upcall;
import org.libcrypto4j.internal.Upcalls;
import org.libcrypto4j.ui.Ui;
import org.libcrypto4j.ui.UiMethod;

/** The passphrase of one load: asked for when first needed, at most once, and wiped on close. */
final class Passphrase implements AutoCloseable {
    /** {@code PEM_BUFSIZE}. */
    private static final int MAX_BYTES = 1024;

    private final @Nullable UiMethod method;
    private final String object;
    private final int position;
    private byte @Nullable [] bytes;
    private boolean asked;
    private int uses;

    Passphrase(@Nullable UiMethod method, String object) {
        this(method, object, 0);
    }

    private Passphrase(@Nullable UiMethod method, String object, int position) {
        this.method = method;
        this.object = object;
        this.position = position;
    }

    /** A further passphrase from the same method, for a part of the input that this one does not open. */
    Passphrase another(String part) {
        return new Passphrase(method, part, position + 1);
    }

    /** Whether {@link #bytes} would succeed without disturbing anyone. */
    boolean isAtHand() {
        return bytes != null || presetAnswers() > position;
    }

    /** How many answers the method has, if they are a list; otherwise -1. */
    private int presetAnswers() {
        return method != null && method.isOpen() && method.handler().orElse(null) instanceof Prompts.Preset preset
                ? preset.answerCount()
                : -1;
    }

    /** As UTF-8, in an array that stays this object's. */
    byte[] bytes() throws IOException {
        uses++;
        if (bytes == null) {
            asked = true;
            if (method == null) {
                throw new PassphraseException.Missing(object);
            }
            bytes = position > 0 && presetAnswers() >= 0
                    ? laterAnswer(method)
                    : encode(method.askPassphrase(object), object);
        }
        return bytes;
    }

    /** A list starts again in each session, so a later answer is reached only by asking for those before it too. */
    private byte[] laterAnswer(UiMethod list) throws IOException {
        try (Ui ui = Ui.create(list)) {
            Ui.Input last = ui.addPassword(object, 0, MAX_BYTES);
            for (int i = 0; i < position; i++) {
                last = ui.addPassword(object, 0, MAX_BYTES);
            }
            if (ui.process() == Ui.Outcome.CANCELLED) {
                throw wrong();
            }
            return last.resultBytes();
        }
    }

    /** Wipes the answer; the caller wipes the result. */
    static byte[] encode(Optional<char[]> answer, String object) throws PassphraseException {
        char[] chars = answer.orElseThrow(() -> new PassphraseException.Cancelled(object));
        try {
            return CStrings.encodeSecret(chars);
        } finally {
            Arrays.fill(chars, '\0');
        }
    }

    /** How often it was needed so far. */
    int uses() {
        return uses;
    }

    String object() {
        return object;
    }

    PassphraseException wrong() {
        return new PassphraseException.Wrong(object);
    }

    /** Makes an {@code OSSL_DECODER_CTX} ask here until the call ends. */
    void serve(Call call, MemorySegment decoder) throws OpenSslException {
        Prompts.guard();
        call.check(
                OSSL_DECODER_CTX_set_passphrase_cb(decoder, Callbacks.DECODER, call.register(this)),
                "set the passphrase callback");
    }

    /** A {@code UI_METHOD} that asks the passphrase whose {@link HandleTable} key is the UI's user data. */
    static MemorySegment uiMethod() {
        Prompts.guard();
        return Callbacks.UI_METHOD;
    }

    @Override
    public void close() {
        if (bytes != null) {
            Arrays.fill(bytes, (byte) 0);
        }
    }

    /** Gives the length, or -1 if asking has already failed: OpenSSL asks again for each decoder that it tries. */
    private int copyTo(MemorySegment buffer, long size) throws IOException {
        if (asked && bytes == null) {
            return -1;
        }
        byte[] secret = bytes();
        if (secret.length > size) {
            throw new IOException("The passphrase is longer than the " + size + " bytes that OpenSSL has room for");
        }
        MemorySegment.copy(secret, 0, buffer.reinterpret(size), JAVA_BYTE, 0, secret.length);
        return secret.length;
    }

    private static final class Callbacks {
        static final MemorySegment DECODER =
                Upcalls.stub(MethodHandles.lookup(), "forDecoder", OSSL_PASSPHRASE_CALLBACK.descriptor(), 0);
        static final MemorySegment UI_METHOD =
                wrap(Upcalls.stub(MethodHandles.lookup(), "forPem", pem_password_cb.descriptor(), -1));

        private static MemorySegment wrap(MemorySegment callback) {
            return Call.get(call -> call.require(UI_UTIL_wrap_read_pem_callback(callback, 0), "create a UI method"));
        }

        @Upcall
        static int forDecoder(
                MemorySegment buffer, long size, MemorySegment lengthCell, MemorySegment unusedInfo, MemorySegment key)
                throws IOException {
            int length = HandleTable.get(key, Passphrase.class).copyTo(buffer, size);
            if (length < 0) {
                return 0;
            }
            lengthCell.reinterpret(JAVA_LONG.byteSize()).set(JAVA_LONG, 0, length);
            return 1;
        }

        @Upcall
        static int forPem(MemorySegment buffer, int size, int unusedIsNew, MemorySegment key) throws IOException {
            return HandleTable.get(key, Passphrase.class).copyTo(buffer, size);
        }
    }
}
