package org.libcrypto4j.safety;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.LongAdder;
import org.libcrypto4j.bio.BioFilter;
import org.libcrypto4j.ui.UiString;

/** Callbacks that keep what they are lent, call back into the library, lie, throw and overflow the stack. */
final class Mischief {
    static final LongAdder CALLBACKS = new LongAdder();

    private static final int MAX_DEPTH = 3;
    private static final ThreadLocal<int[]> DEPTH = ThreadLocal.withInitial(() -> new int[1]);

    private final Misuse misuse;
    private final boolean reenters;

    /** When it runs out every callback fails, which ends a loop over a source that never does. */
    private final AtomicInteger fuel = new AtomicInteger(2_000);

    /** An {@code Error}, which code that catches only exceptions would let into C. */
    static final class Tantrum extends Error {
        private static final long serialVersionUID = 1;
    }

    Mischief(Misuse misuse, boolean reenters) {
        this.misuse = misuse;
        this.reenters = reenters;
    }

    <T> T implement(Class<T> type) {
        InvocationHandler handler = (proxy, method, arguments) -> method.getDeclaringClass() == Object.class
                ? method.invoke(this, arguments)
                : behave(method.getReturnType(), () -> honestAnswer(method, arguments), arguments);
        return type.cast(Proxy.newProxyInstance(type.getClassLoader(), new Class<?>[] {type}, handler));
    }

    BioFilter filter() {
        return new BioFilter() {
            @Override
            public int read(MemorySegment destination) throws IOException {
                return (int) behave(int.class, () -> super.read(destination), destination, next());
            }

            @Override
            public int write(MemorySegment source) throws IOException {
                return (int) behave(int.class, () -> super.write(source), source, next());
            }

            @Override
            public boolean flush() throws IOException {
                return (boolean) behave(boolean.class, super::flush);
            }

            @Override
            public long ctrl(int command, long argument, MemorySegment pointer) throws IOException {
                return (long) behave(long.class, () -> super.ctrl(command, argument, pointer), pointer);
            }

            @Override
            public void close() throws IOException {
                behave(void.class, () -> null);
            }
        };
    }

    boolean isInCallback() {
        return DEPTH.get()[0] > 0;
    }

    void stop() {
        fuel.set(0);
    }

    private Object behave(Class<?> result, Callable<?> honest, Object... lent) throws IOException {
        if (fuel.decrementAndGet() < 0) {
            throw new IOException("out of fuel");
        }
        CALLBACKS.increment();
        if (lent != null && misuse.random.nextInt(4) == 0) {
            for (Object argument : lent) {
                misuse.keep(argument);
            }
        }
        int[] depth = DEPTH.get();
        depth[0]++;
        try {
            while (reenters && depth[0] <= MAX_DEPTH && misuse.random.nextInt(4) == 0) {
                misuse.step();
            }
            return switch (misuse.random.nextInt(60)) {
                case 0, 1 -> throw new IOException("a handler's own failure");
                case 2 -> throw new Tantrum();
                case 3 -> misuse.random.nextInt(10) == 0 ? overflow() : lie(result);
                case 4, 5, 6, 7 -> lie(result);
                default -> honest.call();
            };
        } catch (IOException | RuntimeException e) {
            throw e;
        } catch (Exception e) {
            throw new IOException(e);
        } finally {
            depth[0]--;
        }
    }

    private Object honestAnswer(Method method, Object[] arguments) throws IOException {
        Object first = arguments == null ? null : arguments[0];
        if (first instanceof MemorySegment data && method.getReturnType() == int.class) {
            return misuse.random.nextInt(4) == 0 ? 1 : (int) data.byteSize();
        }
        if (first instanceof UiString string && method.getName().equals("read")) {
            UiScenarios.answer(string);
        }
        return method.getReturnType() == boolean.class ? true : lie(method.getReturnType());
    }

    private Object lie(Class<?> type) {
        if (type == int.class) {
            return misuse.pick(List.of(misuse.number(), Integer.MAX_VALUE));
        } else if (type == long.class) {
            return misuse.pick(List.of((long) misuse.number(), 0L, 1L, Long.MAX_VALUE));
        } else if (type == boolean.class) {
            return misuse.random.nextBoolean();
        }
        return type.isAssignableFrom(String.class) ? "%s%n" : null;
    }

    @SuppressWarnings("InfiniteRecursion")
    private static int overflow() {
        return overflow() + 1;
    }
}
