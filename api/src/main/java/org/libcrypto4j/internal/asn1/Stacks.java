package org.libcrypto4j.internal.asn1;

import static org.libcrypto4j.bindings.crypto_h.OPENSSL_sk_free;
import static org.libcrypto4j.bindings.crypto_h.OPENSSL_sk_new_null;
import static org.libcrypto4j.bindings.crypto_h.OPENSSL_sk_num;
import static org.libcrypto4j.bindings.crypto_h.OPENSSL_sk_push;
import static org.libcrypto4j.bindings.crypto_h.OPENSSL_sk_value;

import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.libcrypto4j.NativeHandle;
import org.libcrypto4j.bindings.crypto_h;
import org.libcrypto4j.internal.Call;

/** OpenSSL's {@code STACK_OF} types from and to lists. {@code NULL} is an empty stack. */
public final class Stacks {
    private Stacks() {}

    /** A stack that lasts until the call ends. It holds no references of its own. */
    public static MemorySegment of(Call call, List<? extends NativeHandle> handles) {
        MemorySegment stack =
                call.own(call.require(OPENSSL_sk_new_null(), "create a stack"), crypto_h::OPENSSL_sk_free);
        handles.forEach(handle -> call.require(OPENSSL_sk_push(stack, call.use(handle)), "grow a stack"));
        return stack;
    }

    /** The members, which stay the stack's. */
    public static List<MemorySegment> members(MemorySegment stack) {
        return IntStream.range(0, OPENSSL_sk_num(stack))
                .mapToObj(i -> OPENSSL_sk_value(stack, i))
                .toList();
    }

    /** Copies or shares each member by {@code copy}, then frees the members by {@code free}, and the stack. */
    public static <T> List<T> take(MemorySegment stack, Function<MemorySegment, T> copy, Consumer<MemorySegment> free) {
        List<MemorySegment> members = members(stack);
        List<T> copies = new ArrayList<>();
        try {
            members.forEach(member -> copies.add(copy.apply(member)));
            return List.copyOf(copies);
        } catch (Throwable t) {
            for (T made : copies) {
                if (made instanceof NativeHandle handle) {
                    handle.close();
                }
            }
            throw t;
        } finally {
            members.forEach(free);
            OPENSSL_sk_free(stack);
        }
    }
}
