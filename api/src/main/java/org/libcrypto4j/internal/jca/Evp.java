package org.libcrypto4j.internal.jca;

import static java.lang.foreign.MemorySegment.NULL;
import static java.lang.foreign.ValueLayout.ADDRESS;

import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.security.ProviderException;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.OpenSslError;
import org.libcrypto4j.bindings.Libraries;
import org.libcrypto4j.bindings.evp_h;
import org.libcrypto4j.bindings.jca_h;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.ErrorQueue;
import org.libcrypto4j.internal.Pin;
import org.libcrypto4j.internal.Upcalls;
import org.libcrypto4j.internal.bio.MappedFiles;

/**
 * The calls of digests, MACs and ciphers, where a {@link Call} would cost more than the work.
 *
 * <p>Each takes heap or native segments. If the algorithm is {@code quick}, that is, it only computes, the call is a
 * {@code critical} one, straight from the heap. Any other is made inside a {@code Call}, on copies. So is one on a
 * mapped file, which would crash C if it were cut short. Either way a failure is a {@link ProviderException}. Each
 * group links on first use.
 */
final class Evp {
    /** The most input for one call, since the collector waits for a critical one. Whole blocks of every cipher. */
    static final int PART = 32 * 1024;

    private Evp() {}

    static final class Digests {
        private static final MethodHandle NEW = link("EVP_MD_CTX_new", FunctionDescriptor.of(ADDRESS));
        private static final MethodHandle FREE = link("EVP_MD_CTX_free", FunctionDescriptor.ofVoid(ADDRESS));
        private static final MethodHandle INIT = link("EVP_DigestInit_ex2", jca_h.EVP_DigestInit_ex2$descriptor());
        private static final MethodHandle UPDATE = link("EVP_DigestUpdate", jca_h.EVP_DigestUpdate$descriptor());
        private static final MethodHandle FINAL = link("EVP_DigestFinal_ex", evp_h.EVP_DigestFinal_ex$descriptor());
        private static final MethodHandle SQUEEZE = link("EVP_DigestFinalXOF", evp_h.EVP_DigestFinalXOF$descriptor());

        private Digests() {}

        static MemorySegment create(boolean quick) {
            try {
                return (MemorySegment) NEW.invokeExact(quick);
            } catch (Throwable t) {
                throw Upcalls.rethrow(t);
            }
        }

        static void free(boolean quick, MemorySegment context) {
            try {
                FREE.invokeExact(quick, context);
            } catch (Throwable t) {
                throw Upcalls.rethrow(t);
            }
        }

        static void init(boolean quick, MemorySegment context, MemorySegment digest) {
            try {
                INIT.invokeExact(quick, context, digest, NULL);
            } catch (Throwable t) {
                throw Upcalls.rethrow(t);
            }
        }

        static void update(boolean quick, MemorySegment context, MemorySegment data) {
            try {
                UPDATE.invokeExact(quick && !data.isMapped(), context, data.asReadOnly(), data.byteSize());
            } catch (Throwable t) {
                throw Upcalls.rethrow(t);
            }
        }

        /** {@code out} has the digest's size. */
        static void finish(boolean quick, MemorySegment context, MemorySegment out, boolean extendable) {
            try {
                if (extendable) {
                    SQUEEZE.invokeExact(quick, context, out, out.byteSize());
                } else {
                    FINAL.invokeExact(quick, context, out, NULL);
                }
            } catch (Throwable t) {
                throw Upcalls.rethrow(t);
            }
        }
    }

    static final class Macs {
        private static final MethodHandle COPY = link("EVP_MAC_CTX_dup", jca_h.EVP_MAC_CTX_dup$descriptor());
        private static final MethodHandle FREE = link("EVP_MAC_CTX_free", jca_h.EVP_MAC_CTX_free$descriptor());
        private static final MethodHandle INIT = link("EVP_MAC_init", jca_h.EVP_MAC_init$descriptor());
        private static final MethodHandle UPDATE = link("EVP_MAC_update", jca_h.EVP_MAC_update$descriptor());
        private static final MethodHandle FINAL = link("EVP_MAC_final", jca_h.EVP_MAC_final$descriptor());

        private Macs() {}

        static MemorySegment copy(boolean quick, MemorySegment context) {
            try {
                return (MemorySegment) COPY.invokeExact(quick, context);
            } catch (Throwable t) {
                throw Upcalls.rethrow(t);
            }
        }

        static void free(boolean quick, MemorySegment context) {
            try {
                FREE.invokeExact(quick, context);
            } catch (Throwable t) {
                throw Upcalls.rethrow(t);
            }
        }

        /** With {@code NULL}, it starts again with the last key. */
        static void init(boolean quick, MemorySegment context, MemorySegment key) {
            try {
                INIT.invokeExact(quick, context, key.asReadOnly(), key.byteSize(), NULL);
            } catch (Throwable t) {
                throw Upcalls.rethrow(t);
            }
        }

        static void update(boolean quick, MemorySegment context, MemorySegment data) {
            try {
                UPDATE.invokeExact(quick && !data.isMapped(), context, data.asReadOnly(), data.byteSize());
            } catch (Throwable t) {
                throw Upcalls.rethrow(t);
            }
        }

        static void finish(boolean quick, MemorySegment context, MemorySegment out) {
            try {
                FINAL.invokeExact(quick, context, out, MemorySegment.ofArray(new long[1]), out.byteSize());
            } catch (Throwable t) {
                throw Upcalls.rethrow(t);
            }
        }
    }

    static final class Ciphers {
        private static final MethodHandle NEW = link("EVP_CIPHER_CTX_new", FunctionDescriptor.of(ADDRESS));
        private static final MethodHandle FREE = link("EVP_CIPHER_CTX_free", FunctionDescriptor.ofVoid(ADDRESS));
        private static final MethodHandle INIT = link("EVP_CipherInit_ex2", jca_h.EVP_CipherInit_ex2$descriptor());
        private static final MethodHandle UPDATE = link("EVP_CipherUpdate", jca_h.EVP_CipherUpdate$descriptor());
        private static final MethodHandle FINAL = link("EVP_CipherFinal_ex", jca_h.EVP_CipherFinal_ex$descriptor());
        private static final MethodHandle CTRL = link("EVP_CIPHER_CTX_ctrl", jca_h.EVP_CIPHER_CTX_ctrl$descriptor());
        private static final MethodHandle PADDING =
                link("EVP_CIPHER_CTX_set_padding", evp_h.EVP_CIPHER_CTX_set_padding$descriptor());

        private Ciphers() {}

        static MemorySegment create(boolean quick) {
            try {
                return (MemorySegment) NEW.invokeExact(quick);
            } catch (Throwable t) {
                throw Upcalls.rethrow(t);
            }
        }

        static void free(boolean quick, MemorySegment context) {
            try {
                FREE.invokeExact(quick, context);
            } catch (Throwable t) {
                throw Upcalls.rethrow(t);
            }
        }

        /** What is {@code NULL} stays as it was. */
        static void init(
                boolean quick,
                MemorySegment context,
                MemorySegment cipher,
                MemorySegment key,
                MemorySegment iv,
                boolean encrypts) {
            try {
                INIT.invokeExact(quick, context, cipher, key.asReadOnly(), iv.asReadOnly(), encrypts ? 1 : 0, NULL);
            } catch (Throwable t) {
                throw Upcalls.rethrow(t);
            }
        }

        static void disablePadding(boolean quick, MemorySegment context) {
            try {
                PADDING.invokeExact(quick, context, 0);
            } catch (Throwable t) {
                throw Upcalls.rethrow(t);
            }
        }

        /** Returns how much it wrote, for which the caller has made room. */
        static int update(boolean quick, MemorySegment context, MemorySegment in, MemorySegment out) {
            int[] written = new int[1];
            boolean isCritical = quick && !in.isMapped() && !out.isMapped();
            try {
                UPDATE.invokeExact(
                        isCritical, context, out, MemorySegment.ofArray(written), in.asReadOnly(), (int) in.byteSize());
            } catch (Throwable t) {
                throw Upcalls.rethrow(t);
            }
            return written[0];
        }

        /** For a mode that holds nothing back. */
        static void finish(boolean quick, MemorySegment context) {
            MemorySegment unused = MemorySegment.ofArray(new int[4]);
            try {
                FINAL.invokeExact(quick, context, unused, unused);
            } catch (Throwable t) {
                throw Upcalls.rethrow(t);
            }
        }

        static void control(boolean quick, MemorySegment context, int command, int number, MemorySegment data) {
            try {
                CTRL.invokeExact(quick && !data.isMapped(), context, command, number, data);
            } catch (Throwable t) {
                throw Upcalls.rethrow(t);
            }
        }
    }

    /** A handle that takes {@code quick} and then the function's arguments. A status is checked, and not returned. */
    private static MethodHandle link(String name, FunctionDescriptor descriptor) {
        MethodHandle critical = critical(name, descriptor);
        MethodHandle plain =
                Linker.nativeLinker().downcallHandle(Libraries.crypto().findOrThrow(name), descriptor);
        MethodHandle careful = MethodHandles.insertArguments(
                        own("onCopies", Object.class, String.class, MethodHandle.class, Object[].class), 0, name, plain)
                .asCollector(Object[].class, plain.type().parameterCount())
                .asType(critical.type());
        return MethodHandles.guardWithTest(
                MethodHandles.identity(boolean.class),
                MethodHandles.dropArguments(critical, 0, boolean.class),
                MethodHandles.dropArguments(careful, 0, boolean.class));
    }

    /** Only for a quick algorithm. A status is checked, and not returned. */
    static MethodHandle critical(String name, FunctionDescriptor descriptor) {
        MethodHandle critical = Linker.nativeLinker()
                .downcallHandle(Libraries.crypto().findOrThrow(name), descriptor, Linker.Option.critical(true));
        Class<?> result = critical.type().returnType();
        if (result == void.class) {
            return critical;
        }
        MethodHandle check = own("check", result == int.class ? void.class : result, String.class, result);
        return MethodHandles.filterReturnValue(critical, check.bindTo(name));
    }

    private static MethodHandle own(String name, Class<?> result, Class<?>... parameters) {
        try {
            return MethodHandles.lookup().findStatic(Evp.class, name, MethodType.methodType(result, parameters));
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("No method " + name, e);
        }
    }

    static void check(String function, int status) {
        if (status <= 0) {
            // A virtual thread may have changed carrier by now, so it reports no reasons rather than another's.
            List<OpenSslError> errors = Pin.isNeeded() ? List.of() : ErrorQueue.drain();
            ErrorQueue.clear();
            throw Failures.unchecked(ErrorQueue.failure("run " + function, errors));
        }
    }

    static MemorySegment check(String function, MemorySegment result) {
        check(function, result.address() == 0 ? 0 : 1);
        return result;
    }

    static @Nullable Object onCopies(String name, MethodHandle function, Object[] arguments) throws Throwable {
        return Call.<@Nullable Object, Throwable>get(call -> {
            Object[] copies = arguments.clone();
            for (int i = 0; i < copies.length; i++) {
                if (arguments[i] instanceof MemorySegment given && Operations.needsCopy(given)) {
                    copies[i] = Operations.copy(call, given);
                }
            }
            Object result = function.invokeWithArguments(copies);
            if ((result instanceof Integer status && status <= 0) || NULL.equals(result)) {
                throw Failures.unchecked(call.failure("run " + name));
            }
            for (int i = 0; i < copies.length; i++) {
                if (arguments[i] instanceof MemorySegment given && Operations.needsCopy(given) && !given.isReadOnly()) {
                    MappedFiles.copy((MemorySegment) copies[i], given, given.byteSize());
                }
            }
            return result;
        });
    }
}
