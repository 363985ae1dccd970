package org.libcrypto4j.internal;

import static org.libcrypto4j.bindings.crypto_h.OSSL_LIB_CTX_free;
import static org.libcrypto4j.bindings.crypto_h.OSSL_LIB_CTX_load_config;
import static org.libcrypto4j.bindings.crypto_h.OSSL_LIB_CTX_new;
import static org.libcrypto4j.bindings.crypto_h.OSSL_PROVIDER_do_all;
import static org.libcrypto4j.bindings.crypto_h.OSSL_PROVIDER_get0_name;
import static org.libcrypto4j.bindings.crypto_h.OSSL_PROVIDER_load;
import static org.libcrypto4j.bindings.crypto_h.OSSL_PROVIDER_set_default_search_path;
import static org.libcrypto4j.bindings.evp_h.EVP_set_default_properties;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandles;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.OSSL_PROVIDER_do_all$cb;
import org.libcrypto4j.bindings.crypto_h;

/** The process's private library contexts: one for each set of settings, never freed once it has been handed out. */
public final class Contexts {
    private static final Map<Settings, MemorySegment> OPEN = new HashMap<>();

    /** With the configuration's text, so that an edited file gives a new context. */
    private record Settings(
            List<String> providers,
            @Nullable Path directory,
            @Nullable Path configuration,
            String configurationText,
            String query) {}

    private Contexts() {}

    public static synchronized MemorySegment open(
            List<String> providers, @Nullable Path directory, @Nullable Path configuration, String query)
            throws IOException {
        String text = configuration == null ? "" : Files.readString(configuration, StandardCharsets.ISO_8859_1);
        Settings settings = new Settings(List.copyOf(providers), directory, configuration, text, query);
        MemorySegment context = OPEN.get(settings);
        if (context == null) {
            context = create(settings);
            OPEN.put(settings, context);
        }
        return context;
    }

    private static MemorySegment create(Settings settings) throws OpenSslException {
        Prompts.guard();
        return Call.get(call -> {
            MemorySegment context = call.check(OSSL_LIB_CTX_new(), "create a library context");
            List<MemorySegment> loaded = new ArrayList<>();
            try {
                configure(call, context, settings, loaded);
                return context;
            } catch (Throwable e) {
                loaded.forEach(crypto_h::OSSL_PROVIDER_unload);
                OSSL_LIB_CTX_free(context);
                throw e;
            }
        });
    }

    private static void configure(Call call, MemorySegment context, Settings settings, List<MemorySegment> loaded)
            throws OpenSslException {
        if (settings.directory != null) {
            call.check(
                    OSSL_PROVIDER_set_default_search_path(context, call.path(settings.directory)),
                    "set the provider directory");
        }
        if (settings.configuration != null) {
            call.check(
                    OSSL_LIB_CTX_load_config(context, call.path(settings.configuration)),
                    "load the configuration " + settings.configuration);
        }
        for (String name : settings.providers) {
            loaded.add(call.check(OSSL_PROVIDER_load(context, call.string(name)), "load the provider " + name));
        }
        if (!settings.query.isEmpty()) {
            call.check(
                    EVP_set_default_properties(context, call.string(settings.query)),
                    "use the property query " + settings.query);
        }
    }

    public static List<String> providers(MemorySegment context) {
        List<String> names = new ArrayList<>();
        Call.run(call ->
                call.require(OSSL_PROVIDER_do_all(context, Listing.STUB, call.register(names)), "list the providers"));
        return List.copyOf(names);
    }

    private static final class Listing {
        static final MemorySegment STUB =
                Upcalls.stub(MethodHandles.lookup(), "add", OSSL_PROVIDER_do_all$cb.descriptor(), 0);

        @Upcall
        static int add(MemorySegment provider, MemorySegment names) {
            @SuppressWarnings("unchecked")
            List<String> list = HandleTable.get(names, List.class);
            list.add(CStrings.read(OSSL_PROVIDER_get0_name(provider)));
            return 1;
        }
    }
}
