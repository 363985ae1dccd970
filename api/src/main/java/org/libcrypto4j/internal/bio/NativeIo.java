package org.libcrypto4j.internal.bio;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static org.libcrypto4j.bindings.bio_h.BIO_gets;
import static org.libcrypto4j.bindings.bio_h.BIO_puts;
import static org.libcrypto4j.bindings.bio_h.BIO_read;
import static org.libcrypto4j.bindings.bio_h.BIO_write;
import static org.libcrypto4j.bindings.bio_h.C_INT;
import static org.libcrypto4j.bindings.bio_h.C_LONG;
import static org.libcrypto4j.bindings.bio_h.C_POINTER;

import java.lang.foreign.AddressLayout;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import org.libcrypto4j.bindings.Libraries;
import org.libcrypto4j.bindings.bio_h;
import org.libcrypto4j.internal.Errno;
import org.libcrypto4j.internal.Upcalls;

/** The BIO calls that need other linker options than the generated ones. Each group links on first use. */
public final class NativeIo {
    private NativeIo() {}

    /** On a BIO that is in no chain of ours: a count, or {@code -errno}. */
    public static int transferOrErrno(Mode mode, MemorySegment bio, MemorySegment buffer, int length) {
        int result = WithErrno.transfer(mode, bio, buffer, length);
        return result < 0 ? -Math.max(1, WithErrno.errno()) : result;
    }

    /** A call that may block or reach Java. {@code buffer} is native, and for text has room for a NUL after it. */
    static int transfer(Link link, Mode mode, MemorySegment buffer, int length) {
        MemorySegment bio = link.pointer();
        int size = mode == Mode.GETS ? length + 1 : length;
        if (link.shape().usesErrno()) {
            return WithErrno.transfer(mode, bio, buffer, size);
        } else if (mode == Mode.WRITE) {
            return BIO_write(bio, buffer, size);
        } else if (mode == Mode.READ) {
            return BIO_read(bio, buffer, size);
        }
        return mode == Mode.GETS ? BIO_gets(bio, buffer, size) : BIO_puts(bio, buffer);
    }

    /** Straight from and to the Java heap. Only for {@linkplain Shape#inMemory in-memory} chains: an upcall would end the JVM. */
    static final class Critical {
        private static final MethodHandle READ = critical("BIO_read", C_POINTER);
        private static final MethodHandle WRITE = critical("BIO_write", C_POINTER);

        private Critical() {}

        static int transfer(boolean writing, MemorySegment bio, MemorySegment data, int length) {
            try {
                // A bare address has no scope to check.
                long address = bio.address();
                return writing
                        ? (int) WRITE.invokeExact(address, data, length)
                        : (int) READ.invokeExact(address, data, length);
            } catch (Throwable t) {
                throw Upcalls.rethrow(t);
            }
        }
    }

    /**
     * As {@link Critical}, with nothing allocated. For that the segment is made beside the call, and the layout differs:
     * equal descriptors share their code, which keeps every segment's scope once it has seen a native one.
     */
    static final class CriticalOnArray {
        private static final MethodHandle READ = critical("BIO_read", ADDRESS);
        private static final MethodHandle WRITE = critical("BIO_write", ADDRESS);

        private CriticalOnArray() {}

        static int transfer(boolean writing, MemorySegment bio, byte[] array, int offset, int length) {
            try {
                MemorySegment data = MemorySegment.ofArray(array).asSlice(offset, length);
                return writing
                        ? (int) WRITE.invokeExact(bio.address(), data, length)
                        : (int) READ.invokeExact(bio.address(), data, length);
            } catch (Throwable t) {
                throw Upcalls.rethrow(t);
            }
        }
    }

    private static MethodHandle critical(String name, AddressLayout data) {
        return Linker.nativeLinker()
                .downcallHandle(
                        Libraries.crypto().findOrThrow(name),
                        FunctionDescriptor.of(C_INT, C_LONG, data, C_INT),
                        Linker.Option.critical(true));
    }

    /** For chains that end in a file or a datagram socket. */
    static final class WithErrno {
        private static final ThreadLocal<MemorySegment> STATE =
                ThreadLocal.withInitial(() -> Arena.ofAuto().allocate(Errno.STATE));
        private static final MethodHandle READ = Errno.capturing(bio_h.BIO_read$address(), bio_h.BIO_read$descriptor());
        private static final MethodHandle WRITE =
                Errno.capturing(bio_h.BIO_write$address(), bio_h.BIO_write$descriptor());
        private static final MethodHandle GETS = Errno.capturing(bio_h.BIO_gets$address(), bio_h.BIO_gets$descriptor());
        private static final MethodHandle CTRL = Errno.capturing(bio_h.BIO_ctrl$address(), bio_h.BIO_ctrl$descriptor());

        private WithErrno() {}

        static int transfer(Mode mode, MemorySegment bio, MemorySegment data, int length) {
            try {
                MemorySegment state = STATE.get();
                return switch (mode) {
                    case READ -> (int) READ.invokeExact(state, bio, data, length);
                    case GETS -> (int) GETS.invokeExact(state, bio, data, length);
                    case WRITE, PUTS -> (int) WRITE.invokeExact(state, bio, data, length);
                };
            } catch (Throwable t) {
                throw Upcalls.rethrow(t);
            }
        }

        static long ctrl(MemorySegment bio, int command, long argument) {
            try {
                return (long) CTRL.invokeExact(STATE.get(), bio, command, argument, MemorySegment.NULL);
            } catch (Throwable t) {
                throw Upcalls.rethrow(t);
            }
        }

        /** Of this thread's last call here. */
        static int errno() {
            return Errno.from(STATE.get());
        }
    }
}
