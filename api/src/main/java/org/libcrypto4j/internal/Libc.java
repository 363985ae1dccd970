package org.libcrypto4j.internal;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemoryLayout;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;

/** The few C library calls that OpenSSL has no wrapper for. Each answers as in C. */
public final class Libc {
    private static final boolean LINUX = System.getProperty("os.name", "").equals("Linux");

    public static final short POLLIN = 1;
    public static final short POLLOUT = 4;
    public static final int SHUT_WR = 1;
    public static final int SHUT_RDWR = 2;
    public static final int AF_INET = 2;
    public static final int AF_INET6 = LINUX ? 10 : 30;
    public static final int SOCK_DGRAM = 2;
    public static final int SOL_SOCKET = LINUX ? 1 : 0xffff;
    public static final int SO_RCVTIMEO = LINUX ? 20 : 0x1006;
    public static final int SO_SNDTIMEO = LINUX ? 21 : 0x1005;
    public static final int O_NONBLOCK = LINUX ? 0x800 : 4;
    public static final long FIONREAD = LINUX ? 0x541b : 0x4004667f;

    private static final int F_GETFL = 3;

    private Libc() {}

    private static final class Files {
        static final MethodHandle FERROR = link("ferror", ADDRESS);
    }

    private static final class Sockets {
        static final MethodHandle POLL = link("poll", ADDRESS, JAVA_LONG, JAVA_INT);
        static final MethodHandle FCNTL = link("fcntl", JAVA_INT, JAVA_INT);
        static final MethodHandle SHUTDOWN = link("shutdown", JAVA_INT, JAVA_INT);
        static final MethodHandle GETSOCKNAME = link("getsockname", JAVA_INT, ADDRESS, ADDRESS);
        static final MethodHandle GETPEERNAME = link("getpeername", JAVA_INT, ADDRESS, ADDRESS);
        static final MethodHandle SETSOCKOPT = link("setsockopt", JAVA_INT, JAVA_INT, JAVA_INT, ADDRESS, JAVA_INT);
    }

    public static int ferror(MemorySegment file) {
        try {
            return (int) Files.FERROR.invokeExact(file);
        } catch (Throwable t) {
            throw Upcalls.rethrow(t);
        }
    }

    public static int poll(MemorySegment pollfd, int millis) {
        try {
            return (int) Sockets.POLL.invokeExact(pollfd, 1L, millis);
        } catch (Throwable t) {
            throw Upcalls.rethrow(t);
        }
    }

    /** {@code fcntl} with {@code F_GETFL}. */
    public static int statusFlags(int descriptor) {
        try {
            return (int) Sockets.FCNTL.invokeExact(descriptor, F_GETFL);
        } catch (Throwable t) {
            throw Upcalls.rethrow(t);
        }
    }

    public static int shutdown(int socket, int how) {
        try {
            return (int) Sockets.SHUTDOWN.invokeExact(socket, how);
        } catch (Throwable t) {
            throw Upcalls.rethrow(t);
        }
    }

    /** {@code getpeername} or {@code getsockname}. */
    public static int socketName(boolean peer, int socket, MemorySegment address, MemorySegment length) {
        try {
            return (int) (peer ? Sockets.GETPEERNAME : Sockets.GETSOCKNAME).invokeExact(socket, address, length);
        } catch (Throwable t) {
            throw Upcalls.rethrow(t);
        }
    }

    public static int setsockopt(int socket, int level, int option, MemorySegment value) {
        try {
            return (int) Sockets.SETSOCKOPT.invokeExact(socket, level, option, value, (int) value.byteSize());
        } catch (Throwable t) {
            throw Upcalls.rethrow(t);
        }
    }

    private static MethodHandle link(String name, MemoryLayout... arguments) {
        Linker linker = Linker.nativeLinker();
        return linker.downcallHandle(
                linker.defaultLookup().findOrThrow(name), FunctionDescriptor.of(JAVA_INT, arguments));
    }
}
