package org.libcrypto4j.ui;

import static java.lang.foreign.MemorySegment.NULL;
import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static org.libcrypto4j.bindings.crypto_h.CRYPTO_EX_INDEX_UI;
import static org.libcrypto4j.bindings.crypto_h.CRYPTO_get_ex_new_index;
import static org.libcrypto4j.bindings.crypto_h.CRYPTO_zalloc;
import static org.libcrypto4j.bindings.ui_h.UI_get0_user_data;
import static org.libcrypto4j.bindings.ui_h.UI_get_ex_data;
import static org.libcrypto4j.bindings.ui_h.UI_get_method;
import static org.libcrypto4j.bindings.ui_h.UI_set_ex_data;

import java.io.IOException;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandles;
import java.nio.charset.StandardCharsets;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.bindings.ui_h;
import org.libcrypto4j.internal.CStrings;
import org.libcrypto4j.internal.HandleTable;
import org.libcrypto4j.internal.Upcall;
import org.libcrypto4j.internal.Upcalls;

/** The C functions that every Java method shares. Each finds its handler through the {@code UI} that it is given. */
final class UiCallbacks {
    private static final int DONE = 1;
    private static final int FAILED = 0;
    private static final int CANCELLED = -1;

    private static final int VISIT_INDEX = CRYPTO_get_ex_new_index(CRYPTO_EX_INDEX_UI(), 0, NULL, NULL, NULL, NULL);

    private static final FunctionDescriptor STEP = FunctionDescriptor.of(JAVA_INT, ADDRESS);
    private static final FunctionDescriptor STRING_STEP = FunctionDescriptor.of(JAVA_INT, ADDRESS, ADDRESS);

    private static final MemorySegment OPENER = stub("open", STEP, FAILED);
    private static final MemorySegment WRITER = stub("write", STRING_STEP, FAILED);
    private static final MemorySegment FLUSHER = stub("flush", STEP, FAILED);
    private static final MemorySegment READER = stub("read", STRING_STEP, FAILED);
    private static final MemorySegment CLOSER = stub("close", STEP, FAILED);
    private static final MemorySegment PROMPT_CONSTRUCTOR =
            stub("constructPrompt", FunctionDescriptor.of(ADDRESS, ADDRESS, ADDRESS, ADDRESS), NULL);
    private static final MemorySegment DUPLICATOR =
            stub("duplicateData", FunctionDescriptor.of(ADDRESS, ADDRESS, ADDRESS), NULL);
    private static final MemorySegment DESTRUCTOR =
            stub("destroyData", FunctionDescriptor.ofVoid(ADDRESS, ADDRESS), null);

    /** A session, and the reference that keeps its method alive even if a callback closes the handle. */
    private static final class Visit implements AutoCloseable {
        final SharedMethod method;
        final UiHandler handler;
        final UiSession session;

        /** OpenSSL ignores a writer's failure while it prints errors, so it is remembered here. */
        boolean writeFailed;

        Visit(MemorySegment ui) {
            session = new UiSession(UserData.resolveNullable(UI_get0_user_data(ui)));
            method = SharedMethod.of(UI_get_method(ui), false);
            UiHandler found = method.handler();
            if (found == null) {
                throw new IllegalStateException("A Java method's callback was called for the UI of another method");
            }
            handler = found;
        }

        static Visit running(MemorySegment ui) {
            if (HandleTable.find(UI_get_ex_data(ui, VISIT_INDEX).address()) instanceof Visit visit) {
                return visit;
            }
            throw new IllegalStateException("A Java method's callback was called before its opener");
        }

        @Override
        public void close() {
            session.end();
            method.release();
        }
    }

    private UiCallbacks() {}

    // The setters fail only for a NULL method.
    static void install(MemorySegment method) {
        ui_h.UI_method_set_opener(method, OPENER);
        ui_h.UI_method_set_writer(method, WRITER);
        ui_h.UI_method_set_flusher(method, FLUSHER);
        ui_h.UI_method_set_reader(method, READER);
        ui_h.UI_method_set_closer(method, CLOSER);
        ui_h.UI_method_set_prompt_constructor(method, PROMPT_CONSTRUCTOR);
        ui_h.UI_method_set_data_duplicator(method, DUPLICATOR, DESTRUCTOR);
    }

    @Upcall
    private static int open(MemorySegment ui) throws IOException {
        Visit visit = new Visit(ui);
        MemorySegment key = HandleTable.add(visit);
        if (UI_set_ex_data(ui, VISIT_INDEX, key) <= 0) {
            HandleTable.remove(key);
            visit.close();
            return FAILED;
        }
        visit.handler.open(visit.session);
        return DONE;
    }

    // C lets only the flusher and the reader cancel, so an earlier cancellation waits for the flusher.
    @Upcall
    private static int write(MemorySegment ui, MemorySegment string) throws IOException {
        Visit visit = Visit.running(ui);
        if (visit.writeFailed) {
            return FAILED;
        }
        if (!visit.session.isCancelled()) {
            visit.writeFailed = true;
            try (LentString lent = new LentString(ui, string, visit.session, false)) {
                visit.handler.write(UiString.of(lent));
            }
            visit.writeFailed = false;
        }
        return DONE;
    }

    @Upcall
    private static int flush(MemorySegment ui) throws IOException {
        Visit visit = Visit.running(ui);
        if (visit.writeFailed) {
            return FAILED;
        }
        if (!visit.session.isCancelled()) {
            visit.handler.flush(visit.session);
        }
        return visit.session.isCancelled() ? CANCELLED : DONE;
    }

    @Upcall
    private static int read(MemorySegment ui, MemorySegment pointer) throws IOException {
        Visit visit = Visit.running(ui);
        LentString lent = new LentString(ui, pointer, visit.session, true);
        UiString string = UiString.of(lent);
        try (lent) {
            visit.handler.read(string);
        }
        if (visit.session.isCancelled()) {
            return CANCELLED;
        }
        if (string instanceof UiString.Info || string instanceof UiString.ErrorMessage) {
            return DONE;
        }
        visit.session.countQuestion();
        lent.requireNotRefused();
        return lent.isAnswered() ? DONE : CANCELLED;
    }

    @Upcall
    private static int close(MemorySegment ui) throws IOException {
        MemorySegment key = UI_get_ex_data(ui, VISIT_INDEX);
        if (HandleTable.find(key.address()) instanceof Visit visit) {
            HandleTable.remove(key);
            try (visit) {
                visit.handler.close(visit.session);
            }
        }
        return DONE;
    }

    @Upcall
    private static MemorySegment constructPrompt(MemorySegment ui, MemorySegment description, MemorySegment object)
            throws IOException {
        if (description.address() == 0) {
            return NULL;
        }
        try (Visit visit = new Visit(ui)) {
            String prompt = visit.handler.constructPrompt(
                    visit.session,
                    CStrings.read(description),
                    CStrings.readOptional(object).orElse(null));
            Objects.requireNonNull(prompt, "UiHandler.constructPrompt returned null");
            byte[] bytes = CStrings.withoutNul(prompt).getBytes(StandardCharsets.UTF_8);
            // The caller frees it with OPENSSL_free.
            MemorySegment copy = CRYPTO_zalloc(bytes.length + 1L, NULL, 0);
            if (copy.address() != 0) {
                copy.reinterpret(bytes.length).copyFrom(MemorySegment.ofArray(bytes));
            }
            return copy;
        }
    }

    @Upcall
    private static MemorySegment duplicateData(MemorySegment ui, MemorySegment data) throws IOException {
        try (Visit visit = new Visit(ui)) {
            Object copy = visit.handler.duplicateData(UserData.resolve(data));
            return UserData.register(Objects.requireNonNull(copy, "UiHandler.duplicateData returned null"));
        }
    }

    @Upcall
    private static void destroyData(MemorySegment ui, MemorySegment copy) {
        try (Visit visit = new Visit(ui)) {
            visit.handler.destroyData(UserData.resolve(copy));
        } finally {
            UserData.release(copy);
        }
    }

    private static MemorySegment stub(String name, FunctionDescriptor descriptor, @Nullable Object onFailure) {
        return Upcalls.stub(MethodHandles.lookup(), name, descriptor, onFailure);
    }
}
