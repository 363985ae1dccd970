package org.libcrypto4j.internal;

import java.lang.classfile.ClassFile;
import java.lang.classfile.CodeBuilder;
import java.lang.classfile.Label;
import java.lang.constant.ClassDesc;
import java.lang.constant.ConstantDescs;
import java.lang.constant.MethodTypeDesc;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;

/**
 * Turns a nearly full stack into a {@link StackOverflowError} before a downcall. An overflow between C and the first
 * Java frame of an upcall cannot be caught, and ends the JVM.
 *
 * <p>The probe is a method with thousands of unused local variables, which Java source cannot state briefly. The
 * interpreter checks that such a frame fits. So does compiled code, with a few stores, because it might have to fall
 * back to the interpreter there.
 */
final class StackRoom {
    private static final int BYTES = 48 * 1024;
    private static final MethodHandle PROBE = defineProbe();

    // Not final, so that the compiler keeps the probe's way back to the interpreter.
    @SuppressWarnings("FieldCanBeFinal")
    private static boolean never;

    private StackRoom() {}

    static void require() {
        try {
            PROBE.invokeExact(never);
        } catch (Throwable t) {
            throw Upcalls.rethrow(t);
        }
    }

    private static MethodHandle defineProbe() {
        MethodTypeDesc type = MethodTypeDesc.of(ConstantDescs.CD_void, ConstantDescs.CD_boolean);
        byte[] bytes = ClassFile.of()
                .build(
                        ClassDesc.of(StackRoom.class.getPackageName(), "StackProbe"),
                        probe -> probe.withMethodBody("probe", type, ClassFile.ACC_STATIC, StackRoom::probeBody));
        try {
            MethodHandles.Lookup lookup = MethodHandles.lookup().defineHiddenClass(bytes, true);
            return lookup.findStatic(lookup.lookupClass(), "probe", MethodType.methodType(void.class, boolean.class));
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("Cannot define the stack probe", e);
        }
    }

    private static void probeBody(CodeBuilder code) {
        Label done = code.newLabel();
        code.iload(0)
                .ifeq(done)
                .iconst_0()
                .istore(BYTES / Long.BYTES)
                .invokestatic(ClassDesc.of(Thread.class.getName()), "yield", ConstantDescs.MTD_void)
                .labelBinding(done)
                .return_();
    }
}
