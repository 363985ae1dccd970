package org.libcrypto4j;

import java.io.IOException;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.invoke.MethodHandle;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.bindings.Libraries;
import org.libcrypto4j.bindings.crypto_h;
import org.libcrypto4j.internal.CStrings;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.Features;
import org.libcrypto4j.internal.Prompts;
import org.libcrypto4j.internal.SystemConfiguration;
import org.libcrypto4j.internal.Upcalls;

/**
 * The OpenSSL that this process uses.
 *
 * <p>The first use of any class of this library loads it. If that fails, an {@link UnsatisfiedLinkError} says what was
 * tried and what to do; call {@link #version()} at start-up to meet it in a place of your choice.
 */
public final class OpenSsl {
    private OpenSsl() {}

    /** {@return {@code OpenSSL_version}, such as {@code OpenSSL 3.0.19 27 Jan 2026}} */
    public static String version() {
        Libraries.crypto();
        SystemConfiguration.require();
        return CStrings.read(crypto_h.OpenSSL_version(crypto_h.OPENSSL_VERSION()));
    }

    /**
     * Compares the loaded version with a release.
     *
     * @param major the release's first number
     * @param minor its second number
     * @return whether the loaded OpenSSL is that release or a later one
     */
    public static boolean isAtLeast(int major, int minor) {
        return Libraries.versionNumber() >>> 20 >= ((long) major << 8) + minor;
    }

    /** {@return the name or path under which libcrypto was loaded} */
    public static String location() {
        return Libraries.cryptoLocation();
    }

    /**
     * Tells whether an optional feature is there. Using a missing one throws {@link UnsupportedOperationException}.
     *
     * @param feature the feature
     * @return whether the loaded library has it
     */
    public static boolean supports(Feature feature) {
        return Features.isPresent(feature);
    }

    /**
     * Calls C through the raw bindings or {@link #function}, with this library's guarantees.
     *
     * {@snippet :
     * int written = OpenSsl.call(scope ->
     *         scope.check(bio_h.BIO_puts(bio.segment(), scope.allocateFrom("hello")), "greet"));
     * }
     *
     * <p>The body starts with an empty error queue and leaves one. What a BIO handler, a listener or a UI method throws
     * under it comes out, even if C reports success. A virtual thread keeps its carrier until the body returns, as the
     * queue belongs to that.
     *
     * @param <T> the result
     * @param body the work; whatever it throws comes out as the same object, checked or not
     * @return what the body returns, which must not point into the scope's memory
     * @throws IOException if a check, a callback or the body throws it
     */
    public static <T extends @Nullable Object> T call(CallScope.Body<T> body) throws IOException {
        Prompts.guard();
        try {
            return Call.<T, Throwable>get(call -> {
                CheckedScope scope = new CheckedScope(call);
                try {
                    return body.run(scope);
                } finally {
                    scope.end();
                }
            });
        } catch (Throwable t) {
            throw Upcalls.rethrow(t);
        }
    }

    /**
     * Links a function of the loaded libcrypto, or else of its libssl. Keep the handle in a {@code static final} field.
     * As in C, a descriptor that does not match the function can crash the JVM.
     *
     * @param name the C name of a function, which a macro is not
     * @param descriptor its result and parameters
     * @param options such as {@link Linker.Option#firstVariadicArg}
     * @return a handle for use in a {@link #call}
     * @throws UnsupportedOperationException if this OpenSSL has no such function
     */
    public static MethodHandle function(String name, FunctionDescriptor descriptor, Linker.Option... options) {
        return Linker.nativeLinker().downcallHandle(Features.requireFunction(name), descriptor, options);
    }
}
