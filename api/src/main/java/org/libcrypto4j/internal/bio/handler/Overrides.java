package org.libcrypto4j.internal.bio.handler;

import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import org.libcrypto4j.bio.BioFilter;
import org.libcrypto4j.bio.BioHandler;
import org.libcrypto4j.internal.bio.Mode;
import org.libcrypto4j.internal.bio.Trait;

/**
 * Which methods a class of handler implements itself. What the others do is known.
 *
 * @param isOurs whether it is one of this library's, which cope with "would block" at any point
 */
record Overrides(
        boolean isOurs,
        boolean read,
        boolean gets,
        boolean write,
        boolean puts,
        boolean flush,
        boolean seek,
        List<Trait> traits) {
    private static final ClassValue<Overrides> ALL = new ClassValue<>() {
        @Override
        protected Overrides computeValue(Class<?> type) {
            boolean isOurs = type.getName().startsWith(Trait.class.getPackageName() + ".");
            List<Trait> traits = new ArrayList<>(List.of(Trait.JAVA, Trait.READS_LINES, Trait.PASSES_FAILURES));
            // If it passes the reset on, that is a call of its own.
            if (!isOurs && has(type, "reset")) {
                traits.add(Trait.KEEPS_RESET);
            }
            if (!has(type, "flush") && !BioFilter.class.isAssignableFrom(type)) {
                traits.add(Trait.IGNORES_FLUSH);
            }
            return new Overrides(
                    isOurs,
                    has(type, "read", MemorySegment.class),
                    has(type, "gets", MemorySegment.class),
                    has(type, "write", MemorySegment.class),
                    has(type, "puts", MemorySegment.class),
                    has(type, "flush"),
                    has(type, "seek", long.class),
                    List.copyOf(traits));
        }
    };

    static Overrides of(BioHandler handler) {
        return ALL.get(handler.getClass());
    }

    /** Whether a transfer runs code of the handler's own. */
    boolean covers(Mode mode) {
        return switch (mode) {
            case READ -> read;
            case GETS -> gets || read;
            case WRITE -> write;
            case PUTS -> puts || write;
        };
    }

    private static boolean has(Class<?> type, String method, Class<?>... parameters) {
        try {
            Class<?> declaring = type.getMethod(method, parameters).getDeclaringClass();
            return !declaring.equals(BioHandler.class) && !declaring.equals(BioFilter.class);
        } catch (NoSuchMethodException e) {
            throw new LinkageError("A BioHandler has no " + method, e);
        }
    }
}
