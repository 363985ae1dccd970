package org.libcrypto4j;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.internal.CStrings;
import org.libcrypto4j.internal.Contexts;

/**
 * An {@code OSSL_LIB_CTX}: the providers and the property query from which algorithms are fetched.
 *
 * {@snippet :
 * LibraryContext old = LibraryContext.builder().provider("default").provider("legacy").build();
 * }
 *
 * <p>A context is immutable and thread-safe, and building one never changes {@link #system()}. It is not closed:
 * OpenSSL keeps state for it in every thread that used it, and would crash when such a thread ended after the context.
 * Instead, equal settings share one context for the life of the process.
 */
public final class LibraryContext {
    private static final LibraryContext SYSTEM = new LibraryContext(MemorySegment.NULL);

    private final MemorySegment pointer;

    private LibraryContext(MemorySegment pointer) {
        this.pointer = pointer;
    }

    /** {@return OpenSSL's default context, as the system's {@code openssl.cnf} sets it up} */
    public static LibraryContext system() {
        return SYSTEM;
    }

    /** {@return a builder for a private context} */
    public static Builder builder() {
        return new Builder();
    }

    /** {@return the names of the active providers, by {@code OSSL_PROVIDER_do_all}} */
    public List<String> providers() {
        return Contexts.providers(pointer);
    }

    /** {@return the C pointer, which is {@code NULL} for the system context and valid for ever} */
    public MemorySegment segment() {
        return pointer;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof LibraryContext context && context.pointer.equals(pointer);
    }

    @Override
    public int hashCode() {
        return pointer.hashCode();
    }

    @Override
    public String toString() {
        return "LibraryContext" + providers();
    }

    /** The settings of a context. With no provider named here or in the configuration, it gets the default one. */
    public static final class Builder {
        private final List<String> providers = new ArrayList<>();
        private @Nullable Path configuration;
        private @Nullable Path providerDirectory;
        private String propertyQuery = "";

        private Builder() {}

        /**
         * Adds a provider, by {@code OSSL_PROVIDER_load}.
         *
         * @param name such as {@code default}, {@code legacy}, {@code base} or {@code fips}; the last also needs a
         *     {@linkplain #configuration configuration} that includes its {@code fipsmodule.cnf}
         * @return this builder
         */
        public Builder provider(String name) {
            providers.add(CStrings.withoutNul(name));
            return this;
        }

        /**
         * Sets where provider modules are found, by {@code OSSL_PROVIDER_set_default_search_path}.
         *
         * @param directory the directory of the modules
         * @return this builder
         */
        public Builder providerDirectory(Path directory) {
            providerDirectory = Objects.requireNonNull(directory);
            return this;
        }

        /**
         * Sets a configuration file, which {@code OSSL_LIB_CTX_load_config} reads before the providers load.
         *
         * @param file a file in the format of {@code openssl.cnf}
         * @return this builder
         */
        public Builder configuration(Path file) {
            configuration = Objects.requireNonNull(file);
            return this;
        }

        /**
         * Sets the query that every fetch must satisfy, by {@code EVP_set_default_properties}.
         *
         * @param query such as {@code fips=yes}
         * @return this builder
         */
        public Builder propertyQuery(String query) {
            propertyQuery = CStrings.withoutNul(query);
            return this;
        }

        /**
         * Creates the context, or finds the one with these settings.
         *
         * @return the context
         * @throws IOException if the configuration, a provider or the query is refused
         */
        public LibraryContext build() throws IOException {
            return new LibraryContext(Contexts.open(providers, providerDirectory, configuration, propertyQuery));
        }
    }
}
