package org.libcrypto4j.pki;

import static java.lang.foreign.ValueLayout.JAVA_INT;
import static org.libcrypto4j.bindings.pki_h.OSSL_DECODER_INSTANCE_get_decoder;
import static org.libcrypto4j.bindings.pki_h.OSSL_DECODER_INSTANCE_get_decoder_ctx;
import static org.libcrypto4j.bindings.pki_h.OSSL_DECODER_INSTANCE_get_input_structure;
import static org.libcrypto4j.bindings.pki_h.OSSL_DECODER_INSTANCE_get_input_type;
import static org.libcrypto4j.bindings.pki_h.OSSL_DECODER_export;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandles;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.libcrypto4j.bindings.OSSL_CALLBACK;
import org.libcrypto4j.bindings.ossl_param_st;
import org.libcrypto4j.internal.CStrings;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.HandleTable;
import org.libcrypto4j.internal.Upcall;
import org.libcrypto4j.internal.Upcalls;
import org.libcrypto4j.internal.asn1.Params;

/**
 * What one step of a {@link DecoderContext} produced, with the {@code OSSL_DECODER_INSTANCE} that produced it. It lives
 * only during the construct callback and on its thread; any other use throws {@link IllegalStateException}.
 */
public final class DecodedObject {
    private static final String REFERENCE = "reference";

    private final MemorySegment instance;
    private final Map<String, MemorySegment> members;
    private final Thread thread = Thread.currentThread();
    private boolean ended;

    /** Receives a key's components. */
    @FunctionalInterface
    public interface Exporter {
        /**
         * Takes the components of a key.
         *
         * @param components by OpenSSL's names, such as {@code n} and {@code e}, typed as in
         *     {@link DecodedObject#parameters()}; arrays are wiped when this method returns
         * @throws IOException to fail the export with that exception
         */
        void accept(Map<String, Object> components) throws IOException;
    }

    DecodedObject(MemorySegment instance, MemorySegment parameters) {
        this.instance = instance;
        members = Params.members(parameters);
    }

    /** {@return the decoder that ran, by {@code OSSL_DECODER_INSTANCE_get_decoder}} */
    public Decoder decoder() {
        return Decoder.borrow(OSSL_DECODER_INSTANCE_get_decoder(instance()));
    }

    /** {@return the provider's own state for it, valid during the callback, by {@code OSSL_DECODER_INSTANCE_get_decoder_ctx}} */
    public MemorySegment providerState() {
        return MemorySegment.ofAddress(
                OSSL_DECODER_INSTANCE_get_decoder_ctx(instance()).address());
    }

    /** {@return the encoding that it read, by {@code OSSL_DECODER_INSTANCE_get_input_type}} */
    public String inputType() {
        return CStrings.read(OSSL_DECODER_INSTANCE_get_input_type(instance()));
    }

    /** {@return the structure that it read, if it names one, by {@code OSSL_DECODER_INSTANCE_get_input_structure}} */
    public Optional<String> inputStructure() {
        return Call.get(call ->
                CStrings.readOptional(OSSL_DECODER_INSTANCE_get_input_structure(instance(), call.allocate(JAVA_INT))));
    }

    /**
     * Copies what the decoder says of the object, as {@code provider-object(7)} defines it: {@code type},
     * {@code data-type}, {@code data-structure} and, for a step that yields bytes, {@code data}.
     *
     * @return each value as a {@code String}, a {@code BigInteger}, a {@code Double} or a {@code byte[]}
     */
    public Map<String, Object> parameters() {
        requireLive();
        Map<String, Object> values = values(members);
        values.remove(REFERENCE);
        return Collections.unmodifiableMap(values);
    }

    /** {@return whether the object is a key inside the provider, which {@link #export} gives out} */
    public boolean isExportable() {
        requireLive();
        return members.containsKey(REFERENCE);
    }

    /**
     * Passes the key's components to {@code exporter}, by {@code OSSL_DECODER_export}.
     *
     * @param exporter the export callback
     * @throws IOException if the provider refuses, or {@code exporter} throws it
     * @throws IllegalStateException if the object is not {@linkplain #isExportable() exportable}
     */
    public void export(Exporter exporter) throws IOException {
        requireLive();
        MemorySegment reference = members.get(REFERENCE);
        if (reference == null) {
            throw new IllegalStateException("This step produced bytes, not a key to export");
        }
        Call.run(call -> call.check(
                OSSL_DECODER_export(
                        instance,
                        ossl_param_st.data(reference),
                        ossl_param_st.data_size(reference),
                        Export.STUB,
                        call.register(Objects.requireNonNull(exporter))),
                "export the key"));
    }

    void end() {
        ended = true;
    }

    private MemorySegment instance() {
        requireLive();
        return instance;
    }

    private void requireLive() {
        if (!thread.equals(Thread.currentThread()) || ended) {
            throw new IllegalStateException("A DecodedObject lives only during its callback, and on that thread");
        }
    }

    private static Map<String, Object> values(Map<String, MemorySegment> members) {
        Map<String, Object> values = new LinkedHashMap<>();
        members.forEach((name, member) -> values.put(name, Params.value(member)));
        return values;
    }

    private static final class Export {
        static final MemorySegment STUB =
                Upcalls.stub(MethodHandles.lookup(), "receive", OSSL_CALLBACK.descriptor(), 0);

        @Upcall
        static int receive(MemorySegment parameters, MemorySegment key) throws IOException {
            Map<String, Object> components = values(Params.members(parameters));
            try {
                HandleTable.get(key, Exporter.class).accept(Collections.unmodifiableMap(components));
                return 1;
            } finally {
                for (Object value : components.values()) {
                    if (value instanceof byte[] bytes) {
                        Arrays.fill(bytes, (byte) 0);
                    }
                }
            }
        }
    }
}
