package org.libcrypto4j.ui;

import static java.lang.foreign.MemorySegment.NULL;
import static org.libcrypto4j.bindings.crypto_h.CRYPTO_EX_INDEX_UI_METHOD;
import static org.libcrypto4j.bindings.crypto_h.CRYPTO_get_ex_new_index;
import static org.libcrypto4j.bindings.ui_h.UI_OpenSSL;
import static org.libcrypto4j.bindings.ui_h.UI_create_method;
import static org.libcrypto4j.bindings.ui_h.UI_destroy_method;
import static org.libcrypto4j.bindings.ui_h.UI_get_default_method;
import static org.libcrypto4j.bindings.ui_h.UI_method_get_ex_data;
import static org.libcrypto4j.bindings.ui_h.UI_method_set_ex_data;
import static org.libcrypto4j.bindings.ui_h.UI_null;
import static org.libcrypto4j.bindings.ui_h.UI_set_default_method;

import java.lang.foreign.MemorySegment;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.HandleTable;

/**
 * A {@code UI_METHOD} with the reference count that C does not give it. Handles, UIs, running sessions and the process
 * default each hold one reference.
 */
final class SharedMethod {
    private static final int SELF_INDEX =
            CRYPTO_get_ex_new_index(CRYPTO_EX_INDEX_UI_METHOD(), 0, NULL, NULL, NULL, NULL);

    private static @Nullable SharedMethod processDefault;

    private final MemorySegment pointer;
    private final String name;
    private final @Nullable UiHandler handler;
    private final AtomicInteger references = new AtomicInteger(1);
    private volatile boolean destroyable;
    private MemorySegment key = NULL;

    private SharedMethod(MemorySegment pointer, String name, @Nullable UiHandler handler, boolean destroyable) {
        this.pointer = MemorySegment.ofAddress(pointer.address());
        this.name = name;
        this.handler = handler;
        this.destroyable = destroyable;
    }

    static SharedMethod create(String name, UiHandler handler) {
        return Call.get(call -> {
            MemorySegment pointer = call.require(UI_create_method(call.string(name)), "create a UI method");
            SharedMethod method = new SharedMethod(pointer, name, handler, true);
            call.defer(method::release);
            method.key = HandleTable.add(method);
            call.require(UI_method_set_ex_data(pointer, SELF_INDEX, method.key), "create a UI method");
            UiCallbacks.install(pointer);
            return method.acquire();
        });
    }

    /** A new reference to any method. One of ours, or a built-in one, is never destroyed on behalf of the caller. */
    static SharedMethod of(MemorySegment pointer, boolean owned) {
        if (pointer.address() == 0) {
            throw new IllegalArgumentException("A UiMethod cannot be NULL");
        }
        if (pointer.address() == UI_OpenSSL().address()) {
            return new SharedMethod(pointer, "OpenSSL console", null, false);
        }
        if (pointer.address() == UI_null().address()) {
            return new SharedMethod(pointer, "none", null, false);
        }
        MemorySegment key = UI_method_get_ex_data(pointer, SELF_INDEX);
        return key.address() == 0
                ? new SharedMethod(pointer, "native", null, owned)
                : HandleTable.get(key, SharedMethod.class).acquire();
    }

    static synchronized SharedMethod acquireDefault() {
        MemorySegment pointer = UI_get_default_method();
        return of(pointer.address() == 0 ? UI_null() : pointer, false);
    }

    void makeDefault() {
        // Any native UI_new may now take the pointer, and nothing tells when it lets go. So the struct stays, and once
        // the handler is released its callbacks fail.
        destroyable = false;
        SharedMethod previous;
        synchronized (SharedMethod.class) {
            previous = processDefault;
            processDefault = acquire();
            UI_set_default_method(pointer);
        }
        if (previous != null) {
            previous.release();
        }
    }

    MemorySegment pointer() {
        return pointer;
    }

    String name() {
        return name;
    }

    @Nullable
    UiHandler handler() {
        return handler;
    }

    SharedMethod acquire() {
        if (references.getAndUpdate(count -> count == 0 ? 0 : count + 1) == 0) {
            throw new IllegalStateException("This UiMethod is closed");
        }
        return this;
    }

    void release() {
        if (references.decrementAndGet() > 0) {
            return;
        }
        HandleTable.remove(key);
        if (handler instanceof FixedAnswers answers) {
            answers.wipe();
        }
        if (destroyable) {
            UI_destroy_method(pointer);
        }
    }
}
