package org.libcrypto4j.bindings;

import static org.libcrypto4j.bindings.crypto_h.CRYPTO_EX_INDEX_UI;
import static org.libcrypto4j.bindings.crypto_h.CRYPTO_get_ex_new_index;
import static org.libcrypto4j.bindings.ui_h.UI_get_ex_data;
import static org.libcrypto4j.bindings.ui_h.UI_set_ex_data;

import java.lang.foreign.MemorySegment;

/** The macros of {@code ui.h} for data attached to a UI. */
public final class UiMacros {
    private UiMacros() {}

    public static int UI_set_app_data(MemorySegment ui, MemorySegment data) {
        return UI_set_ex_data(ui, 0, data);
    }

    public static MemorySegment UI_get_app_data(MemorySegment ui) {
        return UI_get_ex_data(ui, 0);
    }

    public static int UI_get_ex_new_index(
            long argl, MemorySegment argp, MemorySegment onNew, MemorySegment onDup, MemorySegment onFree) {
        return CRYPTO_get_ex_new_index(CRYPTO_EX_INDEX_UI(), argl, argp, onNew, onDup, onFree);
    }
}
