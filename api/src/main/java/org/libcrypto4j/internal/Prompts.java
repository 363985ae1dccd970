package org.libcrypto4j.internal;

import static java.lang.foreign.MemorySegment.NULL;
import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static org.libcrypto4j.bindings.crypto_h.CRYPTO_EX_INDEX_UI;
import static org.libcrypto4j.bindings.crypto_h.CRYPTO_get_ex_new_index;
import static org.libcrypto4j.bindings.ui_h.UI_OpenSSL;
import static org.libcrypto4j.bindings.ui_h.UI_create_method;
import static org.libcrypto4j.bindings.ui_h.UI_destroy_method;
import static org.libcrypto4j.bindings.ui_h.UI_get_default_method;
import static org.libcrypto4j.bindings.ui_h.UI_get_method;
import static org.libcrypto4j.bindings.ui_h.UI_method_set_opener;
import static org.libcrypto4j.bindings.ui_h.UI_set_method;

import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.lang.invoke.MethodHandles;
import java.util.List;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.UI_method_set_opener$opener;

/**
 * Keeps OpenSSL and its providers off the terminal during our calls.
 *
 * <p>Code that has no passphrase callback, or whose callback declined, makes a {@code UI} with the process's default
 * method. That default belongs to all native code, so it is left alone. Instead, OpenSSL tells us of each new
 * {@code UI}, as the owner of an {@code ex_data} index, and one that is born beneath a call of ours gets a method that
 * refuses. A default that the program has chosen is asked, unless the call's own method has already declined.
 */
public final class Prompts {
    /** {@code CRYPTO_EX_new}. */
    private static final FunctionDescriptor ON_NEW =
            FunctionDescriptor.ofVoid(ADDRESS, ADDRESS, ADDRESS, JAVA_INT, ValueLayout.JAVA_LONG, ADDRESS);

    private static volatile boolean guarding;

    /** A UI handler whose answers are a list, so that trying one disturbs nobody. */
    public interface Preset {
        int answerCount();
    }

    private Prompts() {}

    /** To be called before anything that may prompt. It lasts for the life of the process. */
    public static void guard() {
        if (!guarding) {
            Call.run(Prompts::install);
        }
    }

    private static synchronized void install(Call call) {
        if (guarding) {
            return;
        }
        MemorySegment refusing = call.require(UI_create_method(call.string("refusing")), "create a UI method");
        UI_method_set_opener(refusing, Stubs.REFUSE);
        if (CRYPTO_get_ex_new_index(CRYPTO_EX_INDEX_UI(), 0, refusing, Stubs.ON_NEW_UI, NULL, NULL) < 0) {
            UI_destroy_method(refusing);
            call.require(0, "watch for prompts");
        }
        guarding = true;
    }

    private static final class Stubs {
        static final MemorySegment ON_NEW_UI = Upcalls.stub(MethodHandles.lookup(), "onNewUi", ON_NEW, null);
        static final MemorySegment REFUSE =
                Upcalls.stub(MethodHandles.lookup(), "refuse", UI_method_set_opener$opener.descriptor(), 0);

        @Upcall
        static void onNewUi(
                MemorySegment ui,
                MemorySegment unusedData,
                MemorySegment unusedList,
                int unusedIndex,
                long unusedNumber,
                MemorySegment refusing) {
            if (Caller.current().frame == null) {
                return;
            }
            MemorySegment method = UI_get_method(ui);
            if (method.equals(UI_get_default_method()) && (method.equals(UI_OpenSSL()) || Frame.isFailing())) {
                UI_set_method(ui, refusing);
            }
        }

        @Upcall
        @SuppressWarnings("DoNotCallSuggester") // C calls it.
        static int refuse(MemorySegment unusedUi) throws OpenSslException {
            throw new OpenSslException(
                    "OpenSSL or a provider wants a passphrase or a PIN that it would ask for on the terminal. Load an"
                            + " encrypted file with a UiMethod first, and let a token's provider keep its PIN",
                    List.of());
        }
    }
}
