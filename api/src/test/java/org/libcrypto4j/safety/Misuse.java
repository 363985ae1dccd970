package org.libcrypto4j.safety;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.lang.reflect.Array;
import java.lang.reflect.GenericArrayType;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.lang.reflect.TypeVariable;
import java.lang.reflect.UndeclaredThrowableException;
import java.lang.reflect.WildcardType;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.Stream;
import org.libcrypto4j.Handle;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.bio.BioHandler;
import org.libcrypto4j.bio.JavaBio;
import org.libcrypto4j.bio.MemoryBio;
import org.libcrypto4j.cms.CmsWriter;
import org.libcrypto4j.internal.ErrorQueue;

/**
 * One round of random calls. The methods are found by reflection, so a new one is covered when it is written. Whatever
 * a call returns, or a callback is given, joins the pool of objects to call, and stays there after its life has ended.
 */
final class Misuse {
    static final LongAdder RETURNED = new LongAdder();
    static final LongAdder REFUSED = new LongAdder();
    static final Set<String> METHODS_CALLED = ConcurrentHashMap.newKeySet();
    static final Set<String> FAULTS = ConcurrentHashMap.newKeySet();

    /** Prints each call, for the study of one seed. */
    private static final boolean TRACE = Boolean.getBoolean("trace");

    /** The first is documented to be as unsafe as C. The second rightly never ends between two views of one BIO. */
    private static final Set<String> EXEMPT = Set.of("ctrl", "transferTo");

    private static final int[] NUMBERS = {Integer.MIN_VALUE, -1, 0, 0, 1, 1, 3, 16, 20, 64, 1000, 4097, 70_000};
    private static final int[] SIZES = {0, 1, 3, 16, 20, 64, 1000, 4097, 70_000};
    private static final List<String> TEXTS = List.of("", "y", "n", "line\n", "%s%n", "a\0b", "é\uD800", "QUJD\n");

    private static final ClassValue<List<Method>> METHODS = new ClassValue<>() {
        @Override
        protected List<Method> computeValue(Class<?> type) {
            return Arrays.stream(type.getMethods())
                    .filter(method -> isOurs(method.getDeclaringClass()) && !EXEMPT.contains(method.getName()))
                    // The accessor of a private record, which no user can call.
                    .filter(method -> !method.getReturnType().getPackageName().contains(".internal"))
                    .filter(method -> !Modifier.isStatic(method.getModifiers()) && method.trySetAccessible())
                    .sorted(Comparator.comparing(Method::toString))
                    .toList();
        }
    };

    final Random random;
    final Mischief mischief;

    /** Whether one thread makes all the calls. */
    final boolean isAlone;

    private final List<Object> pool = new CopyOnWriteArrayList<>();
    private final Queue<AutoCloseable> toClose = new ConcurrentLinkedQueue<>();

    /** A call that cannot be made, for want of an argument. */
    private static final class NoArgument extends RuntimeException {
        private static final long serialVersionUID = 1;
    }

    Misuse(long seed, boolean isAlone) {
        this.isAlone = isAlone;
        random = new Random(seed);
        mischief = new Mischief(this, isAlone);
    }

    /** Makes an object of the API. */
    void create() {
        attempt("a factory", () -> keep(Subjects.create(this)));
    }

    /** Makes one call on an object of the pool. */
    void step() {
        if (pool.isEmpty()) {
            return;
        }
        // Callbacks add many short-lived objects, which would crowd out the handles.
        Object target = random.nextBoolean() ? pick(pool) : pick(handles());
        trace("on", target);
        switch (target) {
            case Arena arena -> attempt("Arena.close", arena::close);
            case MemorySegment segment ->
                attempt("MemorySegment.toArray", () -> segment.toArray(ValueLayout.JAVA_BYTE));
            case Bio bio when random.nextInt(3) == 0 -> attempt("a transfer", () -> transfer(bio));
            default -> call(target, pick(METHODS.get(target.getClass())));
        }
    }

    /** Closes everything, which must free everything. */
    void finish() {
        mischief.stop();
        for (AutoCloseable next; (next = toClose.poll()) != null; ) {
            attempt("the last close", next::close);
        }
    }

    @SuppressWarnings("ReferenceEquality") // Equal keys are still separate handles.
    <T> T keep(T value) {
        switch (value) {
            case null -> {}
            case Optional<?> optional -> optional.ifPresent(this::keep);
            case Collection<?> collection -> collection.forEach(this::keep);
            default -> {
                if (value instanceof AutoCloseable closeable) {
                    toClose.add(closeable);
                }
                boolean callable = !METHODS.get(value.getClass()).isEmpty() && !(value instanceof Enum);
                if ((callable || value instanceof MemorySegment || value instanceof Arena)
                        && pool.stream().noneMatch(kept -> kept == value)) {
                    pool.add(value);
                }
            }
        }
        return value;
    }

    <T> T pick(List<T> choices) {
        return choices.get(random.nextInt(choices.size()));
    }

    int number() {
        return NUMBERS[random.nextInt(NUMBERS.length)];
    }

    byte[] bytes() {
        byte[] bytes = new byte[SIZES[random.nextInt(SIZES.length)]];
        Arrays.fill(bytes, (byte) "A\n=*".charAt(Math.max(0, random.nextInt(-6, 4))));
        return bytes;
    }

    MemorySegment segment() {
        return switch (random.nextInt(4)) {
            case 0 -> MemorySegment.ofArray(bytes());
            case 1 -> MemorySegment.ofArray(new long[9]);
            case 2 -> keep(keep(Arena.ofShared()).allocate(bytes().length));
            default -> pooled(MemorySegment.class).orElse(MemorySegment.NULL);
        };
    }

    <T> Optional<T> pooled(Class<T> type) {
        List<T> found = pool.stream().filter(type::isInstance).map(type::cast).toList();
        return found.isEmpty() ? Optional.empty() : Optional.of(pick(found));
    }

    private List<Object> handles() {
        List<Object> open = new ArrayList<>(pool);
        open.removeIf(value -> !(value instanceof Handle handle && handle.isOpen()));
        return open.isEmpty() ? pool : open;
    }

    private void transfer(Bio bio) throws IOException {
        boolean writes = random.nextBoolean();
        byte[] bytes = bytes();
        trace(writes ? "write" : "read", bytes.length);
        trace("  gave", writes ? bio.write(bytes) : bio.read(bytes));
    }

    private void call(Object target, Method method) {
        String name = method.getDeclaringClass().getSimpleName() + "." + method.getName();
        attempt(name, () -> {
            Object[] arguments = Arrays.stream(method.getGenericParameterTypes())
                    .map(this::argument)
                    .toArray();
            if (target instanceof CmsWriter && arguments.length > 0 && arguments[0] instanceof Bio) {
                // A stream that is fed its own output rightly never ends.
                arguments[0] = keep(
                        random.nextBoolean()
                                ? MemoryBio.of(bytes())
                                : JavaBio.of(mischief.implement(BioHandler.class)));
            }
            METHODS_CALLED.add(method.toString());
            trace(name, Arrays.asList(arguments));
            trace("  gave", keep(method.invoke(target, arguments)));
        });
    }

    private Object argument(Type type) {
        return switch (type) {
            case Class<?> plain -> argument(plain);
            case ParameterizedType list
            when List.of(List.class, Collection.class).contains(list.getRawType()) ->
                Stream.generate(() -> argument(list.getActualTypeArguments()[0]))
                        .limit(random.nextInt(3))
                        .toList();
            case ParameterizedType other -> argument(other.getRawType());
            case TypeVariable<?> variable -> argument(variable.getBounds()[0]);
            case GenericArrayType _ -> throw new NoArgument();
            default -> argument(((WildcardType) type).getUpperBounds()[0]);
        };
    }

    private Object argument(Class<?> type) {
        if (type == int.class || type == long.class) {
            return number();
        } else if (type == boolean.class) {
            return random.nextBoolean();
        } else if (type == byte[].class) {
            return random.nextInt(8) == 0
                    ? pick(List.of(Documents.KEY, Documents.LOCKED_KEY, Documents.CERTIFICATE))
                            .clone()
                    : bytes();
        } else if (type == char[].class) {
            return pick(TEXTS).repeat(random.nextInt(1, 5)).toCharArray();
        } else if (type == String.class || type == Object.class) {
            return pick(TEXTS);
        } else if (type == ByteBuffer.class) {
            return random.nextBoolean() ? ByteBuffer.wrap(bytes()) : segment().asByteBuffer();
        } else if (type == MemorySegment.class) {
            return segment();
        } else if (type == Arena.class) {
            return keep(Arena.ofShared());
        } else if (type == LibraryContext.class) {
            return LibraryContext.system();
        } else if (type == Duration.class) {
            return Duration.ofMillis(random.nextInt(-1, 3));
        } else if (type == Instant.class) {
            return pick(List.of(Instant.MIN, Instant.EPOCH, Instant.ofEpochSecond(1L << 32), Instant.MAX));
        } else if (type == BigInteger.class) {
            return BigInteger.valueOf(number()).pow(random.nextInt(20));
        } else if (type.isEnum()) {
            return pick(List.of(type.getEnumConstants()));
        } else if (type.isArray()) {
            return Array.newInstance(type.componentType(), 0);
        } else if (type.isInterface() && isOurs(type) && !type.isSealed()) {
            return mischief.implement(type);
        }
        return pooled(type).orElseThrow(NoArgument::new);
    }

    private void attempt(String name, Scenario.Task task) {
        try {
            task.run();
            RETURNED.increment();
        } catch (NoArgument _) {
            // Another call will do.
        } catch (Throwable thrown) {
            Throwable cause = thrown instanceof InvocationTargetException ? thrown.getCause() : thrown;
            trace("  threw", cause);
            REFUSED.increment();
            if (!isRefusal(cause)) {
                FAULTS.add(name + " threw " + cause + " at "
                        + Arrays.stream(cause.getStackTrace()).limit(5).toList());
            }
        }
        if (!mischief.isInCallback() && !ErrorQueue.isEmpty()) {
            FAULTS.add(name + " left errors queued: " + ErrorQueue.drain());
        }
    }

    private static void trace(String event, Object subject) {
        if (TRACE) {
            System.err.println(event + " " + subject);
        }
    }

    /** Anything else, such as a {@code NullPointerException}, would be an accident and not a check. */
    private static boolean isRefusal(Throwable thrown) {
        return switch (thrown) {
            case IOException _, UncheckedIOException _, IllegalStateException _, IllegalArgumentException _ -> true;
            case UnsupportedOperationException _, IndexOutOfBoundsException _, WrongThreadException _ -> true;
            case GeneralSecurityException _, Mischief.Tantrum _, StackOverflowError _ -> true;
            case UndeclaredThrowableException proxied -> isRefusal(proxied.getCause());
            default -> false;
        };
    }

    private static boolean isOurs(Class<?> type) {
        String name = type.getPackageName();
        return name.startsWith("org.libcrypto4j") && !name.equals(Misuse.class.getPackageName());
    }
}
