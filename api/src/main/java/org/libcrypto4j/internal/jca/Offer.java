package org.libcrypto4j.internal.jca;

import java.security.GeneralSecurityException;
import java.security.InvalidAlgorithmParameterException;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A row of the provider's table.
 *
 * @param type the JDK's name for the kind of service, such as {@code Signature}
 * @param factory makes the service's {@code Spi} object
 */
public record Offer(String type, String name, List<String> aliases, Factory factory) {
    @FunctionalInterface
    public interface Factory {
        /** The JDK passes a parameter to the constructors of a few kinds of service; mostly it is null. */
        Object create(@Nullable Object parameter) throws GeneralSecurityException;
    }

    /** A service whose constructor takes no parameter. */
    public static Offer of(String type, String name, Supplier<?> factory, String... aliases) {
        return new Offer(type, name, List.of(aliases), parameter -> {
            if (parameter != null) {
                throw new InvalidAlgorithmParameterException(name + " takes no parameters");
            }
            return factory.get();
        });
    }
}
