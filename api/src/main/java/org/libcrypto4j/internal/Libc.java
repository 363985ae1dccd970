package org.libcrypto4j.internal;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static java.lang.foreign.ValueLayout.JAVA_SHORT;
import static org.libcrypto4j.bindings.bio_h.BIO_socket_ioctl;
import static org.libcrypto4j.bindings.bio_h.BIO_socket_nbio;

import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemoryLayout;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.time.Duration;
import java.util.List;
import java.util.Set;

/** The few C library calls that OpenSSL has no wrapper for. A transfer answers with its count, or {@code -errno}. */
public final class Libc {
    public static final boolean LINUX = System.getProperty("os.name", "").equals("Linux");

    /** Where the socket constants below are right. They differ on Linux for POWER, and on the BSDs. */
    private static final Set<String> KNOWN_SYSTEMS =
            Set.of("Linux amd64", "Linux aarch64", "Mac OS X x86_64", "Mac OS X aarch64");

    private static final String SYSTEM = System.getProperty("os.name") + " " + System.getProperty("os.arch");

    public static final int POLLIN = 1;
    public static final int POLLOUT = 4;
    public static final int SHUT_WR = 1;
    public static final int SHUT_RDWR = 2;
    public static final int AF_INET = 2;
    public static final int AF_INET6 = LINUX ? 10 : 30;
    public static final int SOCK_STREAM = 1;
    public static final int SOCK_DGRAM = 2;
    public static final int MSG_PEEK = 2;
    public static final int EPIPE = 32;

    private static final int MSG_DONTWAIT = LINUX ? 0x40 : 0x80;
    private static final int SOL_SOCKET = LINUX ? 1 : 0xffff;
    private static final int SO_RCVTIMEO = LINUX ? 20 : 0x1006;
    private static final int SO_SNDTIMEO = LINUX ? 21 : 0x1005;
    private static final int O_ACCMODE = 3;
    private static final int O_RDONLY = 0;
    private static final int O_WRONLY = 1;
    private static final int O_NONBLOCK = LINUX ? 0x800 : 4;
    private static final long FIONREAD = LINUX ? 0x541b : 0x4004667f;
    private static final int F_GETFL = 3;
    private static final int SEEK_SET = 0;
    private static final int SEEK_CUR = 1;
    private static final int SEEK_END = 2;
    private static final int EINTR = 4;
    private static final int EAGAIN = LINUX ? 11 : 35;
    private static final int EINPROGRESS = LINUX ? 115 : 36;
    private static final int SOCKADDR_STORAGE_SIZE = 128;

    private Libc() {}

    private static final class Files {
        static final MethodHandle FERROR = link("ferror", ADDRESS);
        static final MethodHandle FILENO = link("fileno", ADDRESS);
        static final MethodHandle FCNTL = link("fcntl", JAVA_INT, JAVA_INT);
        static final MethodHandle LSEEK = Linker.nativeLinker()
                .downcallHandle(find("lseek"), FunctionDescriptor.of(JAVA_LONG, JAVA_INT, JAVA_LONG, JAVA_INT));
    }

    private static final class Pipes {
        static final MethodHandle OPEN = Linker.nativeLinker()
                .downcallHandle(
                        find("open"),
                        FunctionDescriptor.of(JAVA_INT, ADDRESS, JAVA_INT),
                        Linker.Option.firstVariadicArg(2),
                        Linker.Option.captureCallState("errno"));
        static final MethodHandle FDOPEN =
                Linker.nativeLinker().downcallHandle(find("fdopen"), FunctionDescriptor.of(ADDRESS, JAVA_INT, ADDRESS));
    }

    private static final class Sockets {
        static final MethodHandle POLL = link("poll", ADDRESS, JAVA_LONG, JAVA_INT);
        static final MethodHandle SHUTDOWN = link("shutdown", JAVA_INT, JAVA_INT);
        static final MethodHandle GETSOCKNAME = link("getsockname", JAVA_INT, ADDRESS, ADDRESS);
        static final MethodHandle GETPEERNAME = link("getpeername", JAVA_INT, ADDRESS, ADDRESS);
        static final MethodHandle SETSOCKOPT = link("setsockopt", JAVA_INT, JAVA_INT, JAVA_INT, ADDRESS, JAVA_INT);
    }

    private static final class Transfers {
        static final FunctionDescriptor PLAIN = FunctionDescriptor.of(JAVA_LONG, JAVA_INT, ADDRESS, JAVA_LONG);
        static final MethodHandle READ = Errno.capturing(find("read"), PLAIN);
        static final MethodHandle WRITE = Errno.capturing(find("write"), PLAIN);
        static final MethodHandle RECV = Errno.capturing(find("recv"), PLAIN.appendArgumentLayouts(JAVA_INT));
        static final MethodHandle SEND = Errno.capturing(find("send"), PLAIN.appendArgumentLayouts(JAVA_INT));
    }

    @FunctionalInterface
    private interface SystemCall {
        long make() throws Throwable;
    }

    @FunctionalInterface
    private interface Transfer {
        long make(MemorySegment state) throws Throwable;
    }

    /** To be called before a native socket is made or used. */
    public static void requireKnownSockets() {
        if (!KNOWN_SYSTEMS.contains(SYSTEM)) {
            throw new UnsupportedOperationException("Native sockets are not supported on " + SYSTEM
                    + ": give JavaBio.of a Java socket or channel instead");
        }
    }

    /** A function of the C library that returns an {@code int}. */
    public static MethodHandle link(String name, MemoryLayout... arguments) {
        return Linker.nativeLinker().downcallHandle(find(name), FunctionDescriptor.of(JAVA_INT, arguments));
    }

    /** Whether a transfer that failed with this result would only have blocked. */
    public static boolean isRetry(long result) {
        return result == -EAGAIN || result == -EINTR || result == -EINPROGRESS;
    }

    public static long read(int descriptor, MemorySegment data) {
        return transfer(state -> (long) Transfers.READ.invokeExact(state, descriptor, data, data.byteSize()));
    }

    public static long write(int descriptor, MemorySegment data) {
        return transfer(state -> (long) Transfers.WRITE.invokeExact(state, descriptor, data, data.byteSize()));
    }

    /** {@code recv}, which does not wait whatever the socket's mode. */
    public static long receive(int socket, MemorySegment data, int flags) {
        return transfer(
                state -> (long) Transfers.RECV.invokeExact(state, socket, data, data.byteSize(), flags | MSG_DONTWAIT));
    }

    /** {@code send}, which does not wait whatever the socket's mode. */
    public static long send(int socket, MemorySegment data) {
        return transfer(state -> (long) Transfers.SEND.invokeExact(state, socket, data, data.byteSize(), MSG_DONTWAIT));
    }

    /** A descriptor that does not block, or {@code -errno}. */
    public static int openWithoutWaiting(MemorySegment path, boolean writing) {
        int flags = O_NONBLOCK | (writing ? O_WRONLY : O_RDONLY);
        return (int) transfer(state -> (int) Pipes.OPEN.invokeExact(state, path, flags));
    }

    public static MemorySegment fdopen(int descriptor, MemorySegment mode) {
        return MemorySegment.ofAddress(
                call(() -> ((MemorySegment) Pipes.FDOPEN.invokeExact(descriptor, mode)).address()));
    }

    public static int ferror(MemorySegment file) {
        return (int) call(() -> (int) Files.FERROR.invokeExact(file));
    }

    public static int fileno(MemorySegment file) {
        return (int) call(() -> (int) Files.FILENO.invokeExact(file));
    }

    /** Whether the descriptor became ready, or failed, within the time. */
    public static boolean poll(int descriptor, int events, int millis) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment pollfd = arena.allocate(JAVA_INT, 2);
            pollfd.set(JAVA_INT, 0, descriptor);
            pollfd.set(JAVA_SHORT, Integer.BYTES, (short) events);
            return call(() -> (int) Sockets.POLL.invokeExact(pollfd, 1L, millis)) > 0;
        }
    }

    /** {@code fcntl} with {@code F_GETFL}. */
    public static int statusFlags(int descriptor) {
        return (int) call(() -> (int) Files.FCNTL.invokeExact(descriptor, F_GETFL));
    }

    public static boolean isNonBlocking(int descriptor) {
        return (statusFlags(descriptor) & O_NONBLOCK) != 0;
    }

    /** A bad descriptor fails again in the next transfer, which reports it. */
    public static void setNonBlocking(int descriptor, boolean nonBlocking) {
        Call.run(_ -> BIO_socket_nbio(descriptor, nonBlocking ? 1 : 0));
    }

    /** {@code FIONREAD}, which for a datagram socket is the size of the next one. */
    public static int available(int socket) {
        return Call.get(call -> {
            MemorySegment size = call.allocate(JAVA_INT);
            BIO_socket_ioctl(socket, FIONREAD, size);
            return size.get(JAVA_INT, 0);
        });
    }

    public static boolean isSeekable(int descriptor) {
        return seek(descriptor, 0, SEEK_CUR) >= 0;
    }

    /** Whether it can be written to, and a write would not replace anything that is there to be read. */
    public static boolean appendsOrStreams(int descriptor) {
        int access = statusFlags(descriptor) & O_ACCMODE;
        if (access == O_RDONLY || access == O_WRONLY) {
            return access == O_WRONLY;
        }
        long position = seek(descriptor, 0, SEEK_CUR);
        long size = seek(descriptor, 0, SEEK_END);
        seek(descriptor, position, SEEK_SET);
        return position >= size;
    }

    public static int shutdown(int socket, int how) {
        return (int) call(() -> (int) Sockets.SHUTDOWN.invokeExact(socket, how));
    }

    /** {@code getpeername} or {@code getsockname}. */
    public static int socketName(boolean peer, int socket, MemorySegment address, MemorySegment length) {
        MethodHandle function = peer ? Sockets.GETPEERNAME : Sockets.GETSOCKNAME;
        return (int) call(() -> (int) function.invokeExact(socket, address, length));
    }

    public static boolean isSocket(int descriptor) {
        return hasName(false, descriptor);
    }

    public static boolean isConnected(int socket) {
        return hasName(true, socket);
    }

    /** Limits the calls that wait in C; zero for no limit. */
    public static void setSocketTimeouts(int socket, Duration timeout) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment timeval = arena.allocateFrom(
                    JAVA_LONG, timeout.toSeconds(), Math.min(Math.ceilDiv(timeout.toNanosPart(), 1000), 999_999));
            for (int option : List.of(SO_RCVTIMEO, SO_SNDTIMEO)) {
                call(() -> (int)
                        Sockets.SETSOCKOPT.invokeExact(socket, SOL_SOCKET, option, timeval, (int) timeval.byteSize()));
            }
        }
    }

    private static boolean hasName(boolean peer, int socket) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment address = arena.allocate(SOCKADDR_STORAGE_SIZE, Long.BYTES);
            return socketName(peer, socket, address, arena.allocateFrom(JAVA_INT, SOCKADDR_STORAGE_SIZE)) == 0;
        }
    }

    private static long seek(int descriptor, long offset, int whence) {
        return call(() -> (long) Files.LSEEK.invokeExact(descriptor, offset, whence));
    }

    private static long transfer(Transfer transfer) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment state = arena.allocate(Errno.STATE);
            long result = call(() -> transfer.make(state));
            return result < 0 ? -Errno.from(state) : result;
        }
    }

    private static long call(SystemCall call) {
        try {
            return call.make();
        } catch (Throwable t) {
            throw Upcalls.rethrow(t);
        }
    }

    private static MemorySegment find(String name) {
        return Linker.nativeLinker().defaultLookup().findOrThrow(name);
    }
}
