package org.libcrypto4j.internal.bio.handler;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static org.libcrypto4j.bindings.bio_h.BIO_TYPE_FILTER;
import static org.libcrypto4j.bindings.bio_h.BIO_TYPE_SOURCE_SINK;
import static org.libcrypto4j.bindings.bio_h.BIO_free;
import static org.libcrypto4j.bindings.bio_h.BIO_get_new_index;
import static org.libcrypto4j.bindings.bio_h.BIO_meth_free;
import static org.libcrypto4j.bindings.bio_h.BIO_meth_new;
import static org.libcrypto4j.bindings.bio_h.BIO_meth_set_callback_ctrl;
import static org.libcrypto4j.bindings.bio_h.BIO_meth_set_create;
import static org.libcrypto4j.bindings.bio_h.BIO_meth_set_ctrl;
import static org.libcrypto4j.bindings.bio_h.BIO_meth_set_destroy;
import static org.libcrypto4j.bindings.bio_h.BIO_meth_set_gets;
import static org.libcrypto4j.bindings.bio_h.BIO_meth_set_puts;
import static org.libcrypto4j.bindings.bio_h.BIO_meth_set_read;
import static org.libcrypto4j.bindings.bio_h.BIO_meth_set_write;
import static org.libcrypto4j.bindings.bio_h.BIO_method_name;
import static org.libcrypto4j.bindings.bio_h.BIO_method_type;
import static org.libcrypto4j.bindings.bio_h.BIO_new;
import static org.libcrypto4j.bindings.bio_h.C_INT;
import static org.libcrypto4j.bindings.bio_h.C_LONG;
import static org.libcrypto4j.bindings.bio_h.C_POINTER;

import java.io.IOException;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandles;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.bio.BioFilter;
import org.libcrypto4j.bio.BioHandler;
import org.libcrypto4j.bio.BioMethod;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.Resource;
import org.libcrypto4j.internal.StackRoom;
import org.libcrypto4j.internal.Upcall;
import org.libcrypto4j.internal.Upcalls;
import org.libcrypto4j.internal.bio.Mode;

/** The C side of Java BIOs: {@code BIO_METHOD}s that all point to one fixed set of upcall stubs. */
public final class NativeMethods {
    private static final FunctionDescriptor LIFECYCLE = FunctionDescriptor.of(C_INT, C_POINTER);
    /** With bare addresses, since a segment would be allocated for each pointer. */
    private static final FunctionDescriptor TRANSFER = FunctionDescriptor.of(C_INT, C_LONG, C_LONG, C_INT);

    private static final MemorySegment READ = stub("read", TRANSFER, -1);
    private static final MemorySegment WRITE = stub("write", TRANSFER, -1);
    private static final MemorySegment GETS =
            stub("gets", FunctionDescriptor.of(C_INT, C_POINTER, C_POINTER, C_INT), -1);
    private static final MemorySegment PUTS = stub("puts", FunctionDescriptor.of(C_INT, C_POINTER, C_POINTER), -1);
    private static final MemorySegment CTRL =
            stub("ctrl", FunctionDescriptor.of(C_LONG, C_LONG, C_INT, C_LONG, C_LONG), -1L);
    private static final MemorySegment CALLBACK_CTRL =
            stub("callbackCtrl", FunctionDescriptor.of(C_LONG, C_POINTER, C_INT, C_POINTER), -1L);
    private static final MemorySegment DESTROY = stub("destroy", LIFECYCLE, 0);

    private static final int LAST_INDEX = 0xff;
    private static final int INDEX = newIndex();

    private NativeMethods() {}

    /** Ties a {@link BioMethod}'s factory to its C struct. */
    public static final class Registration {
        private static final MemorySegment CREATE = stub("create", LIFECYCLE, 0);

        /** By the address of the method's own copy of its name, which is all that a BIO tells of its method. */
        private static final Map<Long, Registration> ALL = new ConcurrentHashMap<>();

        private final BioMethod.Factory<? extends BioHandler> factory;
        private long nameAddress;
        private volatile @Nullable Resource resource;

        public Registration(BioMethod.Factory<? extends BioHandler> factory) {
            this.factory = factory;
        }

        public MemorySegment open(String name, int type) {
            MemorySegment method = newMethod(name, type);
            try {
                Call.run(call -> {
                    MemorySegment probe = call.require(BIO_new(method), "create a BIO method");
                    nameAddress = BIO_method_name(probe).address();
                    BIO_free(probe);
                });
            } catch (Throwable e) {
                BIO_meth_free(method);
                throw e;
            }
            BIO_meth_set_create(method, CREATE);
            return method;
        }

        public void ownedBy(Resource owner) {
            resource = owner;
            ALL.put(nameAddress, this);
        }

        public void free(MemorySegment method) {
            ALL.remove(nameAddress);
            BIO_meth_free(method);
        }
    }

    public static int sourceSinkType() {
        return INDEX | BIO_TYPE_SOURCE_SINK();
    }

    public static int filterType() {
        return INDEX | BIO_TYPE_FILTER();
    }

    /** A method without {@code create}: whoever makes a BIO of it attaches the handler. */
    public static MemorySegment newMethod(String name, int type) {
        StackRoom.require();
        return Call.getConstant(call -> {
            MemorySegment method =
                    call.require(BIO_meth_new(type, call.string(Objects.requireNonNull(name))), "create a BIO method");
            BIO_meth_set_read(method, READ);
            BIO_meth_set_write(method, WRITE);
            BIO_meth_set_gets(method, GETS);
            BIO_meth_set_puts(method, PUTS);
            BIO_meth_set_ctrl(method, CTRL);
            BIO_meth_set_callback_ctrl(method, CALLBACK_CTRL);
            BIO_meth_set_destroy(method, DESTROY);
            return method;
        });
    }

    // When other code has used them all up, 3.0 answers with a flag bit and later versions with -1.
    private static int newIndex() {
        return Call.getConstant(_ -> {
            int index = BIO_get_new_index();
            return index < 0 || index > LAST_INDEX ? LAST_INDEX : index;
        });
    }

    private static MemorySegment stub(String method, FunctionDescriptor descriptor, Object onFailure) {
        return Upcalls.stub(MethodHandles.lookup(), method, descriptor, onFailure);
    }

    @Upcall
    private static int create(MemorySegment bio) throws IOException {
        Registration registration =
                Objects.requireNonNull(Registration.ALL.get(BIO_method_name(bio).address()));
        Resource method = Objects.requireNonNull(registration.resource);
        method.retain();
        try {
            BioHandler handler = Objects.requireNonNull(registration.factory.create(), "the factory gave no handler");
            if (handler instanceof BioFilter != ((BIO_method_type(bio) & BIO_TYPE_FILTER()) != 0)) {
                throw new IllegalStateException("A filter method needs a BioFilter, and no other method takes one");
            }
            JavaKind.create(handler, method).attach(bio);
            return 1;
        } catch (Throwable t) {
            method.release();
            throw t;
        }
    }

    @Upcall
    private static int read(long bio, long data, int length) {
        return JavaKind.of(bio).transfer(Mode.READ, data, length);
    }

    @Upcall
    private static int write(long bio, long data, int length) {
        return JavaKind.of(bio).transfer(Mode.WRITE, data, length);
    }

    @Upcall
    private static int gets(MemorySegment bio, MemorySegment line, int size) {
        if (size <= 0) {
            return 0;
        }
        line.set(JAVA_BYTE, 0, (byte) 0);
        int count = JavaKind.of(bio.address()).transfer(Mode.GETS, line.address(), size - 1);
        line.set(JAVA_BYTE, Math.max(count, 0), (byte) 0);
        return count;
    }

    @Upcall
    private static int puts(MemorySegment bio, MemorySegment text) {
        int length = 0;
        while (text.get(JAVA_BYTE, length) != 0) {
            length = Math.incrementExact(length);
        }
        return JavaKind.of(bio.address()).transfer(Mode.PUTS, text.address(), length);
    }

    @Upcall
    private static long ctrl(long bio, int command, long argument, long pointer) throws IOException {
        return JavaBioControl.isDenied(command)
                ? 0
                : JavaBioControl.dispatch(
                        JavaKind.of(bio),
                        command,
                        argument,
                        MemorySegment.ofAddress(pointer).reinterpret(Long.MAX_VALUE));
    }

    @Upcall
    private static long callbackCtrl(MemorySegment bio, int command, MemorySegment function) throws IOException {
        return JavaBioControl.setInfoCallback(JavaKind.of(bio.address()), command, function);
    }

    @Upcall
    private static int destroy(MemorySegment bio) throws IOException {
        JavaKind.destroy(bio);
        return 1;
    }
}
