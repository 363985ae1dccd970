package org.libcrypto4j.internal;

import java.lang.classfile.ClassBuilder;
import java.lang.classfile.ClassFile;
import java.lang.classfile.CodeBuilder;
import java.lang.classfile.Label;
import java.lang.constant.ClassDesc;
import java.lang.constant.ConstantDescs;
import java.lang.constant.MethodTypeDesc;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.function.Consumer;

/**
 * Turns a nearly full stack into a {@link StackOverflowError} before a downcall. An overflow between C and the first
 * Java frame of an upcall cannot be caught, and ends the JVM.
 *
 * <p>The probe is a method with thousands of unused local variables, which Java source cannot state briefly. The
 * interpreter checks that such a frame fits. So does compiled code, with a few stores, because it might have to fall
 * back to the interpreter there.
 */
public final class StackRoom {
    /** A compiled method pays for the largest probe that was inlined anywhere in it, so the large one is padded. */
    private static final int LONGEST_INLINED_PROBE = 16 * 1024;

    private static final int TOO_MANY_BYTES_TO_INLINE = 400;

    private static final MethodHandle FOR_DOWNCALL = defineProbe(48 * 1024);
    private static final MethodHandle FOR_HANDLER = defineProbe(16 * 1024);
    private static final MethodHandle FOR_LOCKING = defineProbe(4 * 1024);

    // Not final, so that the compiler keeps the probe's way back to the interpreter.
    @SuppressWarnings("FieldCanBeFinal")
    private static boolean never;

    private StackRoom() {}

    /** Room for a downcall and the upcalls in it. A close asks before it changes anything, so it can be repeated. */
    public static void require() {
        probe(FOR_DOWNCALL);
    }

    /**
     * Room for a downcall that comes straight back to Java. A probe stores to each of its pages, and a dozen of those
     * compete for one set of the processor's cache, which costs more than such a call.
     */
    public static void requireForHandler() {
        probe(FOR_HANDLER);
    }

    /** Room to take a lock and to give it back, so that an overflow never leaves it held. */
    public static void requireForLocking() {
        probe(FOR_LOCKING);
    }

    private static void probe(MethodHandle probe) {
        try {
            probe.invokeExact(never);
        } catch (Throwable t) {
            throw Upcalls.rethrow(t);
        }
    }

    private static MethodHandle defineProbe(int frameSize) {
        byte[] bytes = ClassFile.of()
                .build(ClassDesc.of(StackRoom.class.getPackageName(), "StackProbe"), new ProbeClass(frameSize));
        try {
            MethodHandles.Lookup lookup = MethodHandles.lookup().defineHiddenClass(bytes, true);
            return lookup.findStatic(lookup.lookupClass(), "probe", MethodType.methodType(void.class, boolean.class));
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("Cannot define the stack probe", e);
        }
    }

    // Not lambdas, which are slower to link, and every program starts here.
    private record ProbeClass(int frameSize) implements Consumer<ClassBuilder> {
        @Override
        public void accept(ClassBuilder probe) {
            probe.withMethodBody(
                    "probe",
                    MethodTypeDesc.of(ConstantDescs.CD_void, ConstantDescs.CD_boolean),
                    ClassFile.ACC_STATIC,
                    new ProbeBody(frameSize));
        }
    }

    private record ProbeBody(int frameSize) implements Consumer<CodeBuilder> {
        @Override
        public void accept(CodeBuilder code) {
            Label done = code.newLabel();
            code.iload(0).ifeq(done);
            for (int i = 0; frameSize > LONGEST_INLINED_PROBE && i < TOO_MANY_BYTES_TO_INLINE; i++) {
                code.nop();
            }
            code.iconst_0()
                    .istore(frameSize / Long.BYTES)
                    .invokestatic(ClassDesc.of(Thread.class.getName()), "yield", ConstantDescs.MTD_void)
                    .labelBinding(done)
                    .return_();
        }
    }
}
