package org.libcrypto4j.pki;

import static org.libcrypto4j.bindings.crypto_h.OSSL_PROVIDER_get0_name;
import static org.libcrypto4j.bindings.pki_h.OSSL_DECODER_do_all_provided;
import static org.libcrypto4j.bindings.pki_h.OSSL_DECODER_fetch;
import static org.libcrypto4j.bindings.pki_h.OSSL_DECODER_get0_provider;
import static org.libcrypto4j.bindings.pki_h.OSSL_DECODER_is_a;
import static org.libcrypto4j.bindings.pki_h.OSSL_DECODER_names_do_all;
import static org.libcrypto4j.bindings.pki_h.OSSL_DECODER_settable_ctx_params;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandles;
import java.lang.ref.Reference;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.OSSL_DECODER_do_all_provided$fn;
import org.libcrypto4j.bindings.pki_h;
import org.libcrypto4j.internal.CStrings;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.HandleTable;
import org.libcrypto4j.internal.Upcall;
import org.libcrypto4j.internal.Upcalls;
import org.libcrypto4j.internal.asn1.Params;

/**
 * One step of decoding that a provider offers, such as from PEM to DER or from DER to an RSA key: an
 * {@code OSSL_DECODER}. A {@link DecoderContext} joins steps. A decoder is immutable and thread-safe, and since it only
 * describes an algorithm, it needs no closing.
 */
public final class Decoder {
    /** Holds a reference until it is unreachable; passing it to C keeps it reachable. */
    private final MemorySegment pointer;

    private Decoder(MemorySegment owned) {
        pointer = owned.reinterpret(Arena.ofAuto(), pki_h::OSSL_DECODER_free);
    }

    static Decoder borrow(MemorySegment pointer) {
        return new Decoder(PkiObject.share(pointer, pki_h::OSSL_DECODER_up_ref));
    }

    /**
     * Finds a decoder, by {@code OSSL_DECODER_fetch}.
     *
     * @param name what it produces, such as {@code RSA} or {@code DER}
     * @param properties a query such as {@code input=der,structure=PrivateKeyInfo}, or empty for any
     * @return the decoder
     * @throws OpenSslException if there is none
     */
    public static Decoder fetch(String name, String properties) throws OpenSslException {
        return fetch(name, properties, LibraryContext.system());
    }

    /**
     * Finds a decoder in a library context.
     *
     * @param name what it produces, such as {@code RSA} or {@code DER}
     * @param properties a query such as {@code input=der,structure=PrivateKeyInfo}, or empty for any
     * @param context where to look
     * @return the decoder
     * @throws OpenSslException if there is none
     */
    public static Decoder fetch(String name, String properties, LibraryContext context) throws OpenSslException {
        return Call.get(call -> {
            MemorySegment found = OSSL_DECODER_fetch(
                    context.segment(), call.string(Objects.requireNonNull(name)), call.string(properties));
            return new Decoder(call.check(found, "fetch the decoder " + name));
        });
    }

    /** {@return the decoders of the system context, by {@code OSSL_DECODER_do_all_provided}} */
    public static List<Decoder> list() {
        return list(LibraryContext.system());
    }

    /**
     * Lists the decoders of a library context.
     *
     * @param context where to look
     * @return the decoders of all its providers
     */
    public static List<Decoder> list(LibraryContext context) {
        List<Decoder> decoders = new ArrayList<>();
        Call.run(call -> OSSL_DECODER_do_all_provided(
                context.segment(), Visitor.STUB, Visitor.of(call, one -> decoders.add(borrow(one)))));
        return List.copyOf(decoders);
    }

    /** {@return the first name of what it produces, by {@code OSSL_DECODER_get0_name}} */
    public String name() {
        return text(pki_h::OSSL_DECODER_get0_name);
    }

    /** {@return all names of what it produces, by {@code OSSL_DECODER_names_do_all}} */
    public List<String> names() {
        List<String> names = new ArrayList<>();
        Call.run(call -> {
            MemorySegment visitor = Visitor.of(call, name -> names.add(CStrings.read(name)));
            call.require(OSSL_DECODER_names_do_all(pointer, Visitor.STUB, visitor), "list the decoder's names");
        });
        return List.copyOf(names);
    }

    /**
     * Tells whether it goes by a name, by {@code OSSL_DECODER_is_a}.
     *
     * @param name a name or an object identifier
     * @return whether that is one of {@link #names()}, in any case
     */
    public boolean isA(String name) {
        return Call.get(call -> OSSL_DECODER_is_a(pointer, call.string(Objects.requireNonNull(name))) == 1);
    }

    /** {@return its property definition, with its input type and structure, by {@code OSSL_DECODER_get0_properties}} */
    public String properties() {
        return text(pki_h::OSSL_DECODER_get0_properties);
    }

    /** {@return its description, which may be empty, by {@code OSSL_DECODER_get0_description}} */
    public String description() {
        return text(pki_h::OSSL_DECODER_get0_description);
    }

    /** {@return the name of its provider, by {@code OSSL_DECODER_get0_provider}} */
    public String provider() {
        return text(decoder -> OSSL_PROVIDER_get0_name(OSSL_DECODER_get0_provider(decoder)));
    }

    /** {@return the names that {@link DecoderContext#parameter} can set, by {@code OSSL_DECODER_settable_ctx_params}} */
    public List<String> settableParameters() {
        return Call.get(_ -> List.copyOf(
                Params.members(OSSL_DECODER_settable_ctx_params(pointer)).keySet()));
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Decoder that && pointer.address() == that.pointer.address();
    }

    @Override
    public int hashCode() {
        return Long.hashCode(pointer.address());
    }

    @Override
    public String toString() {
        return "Decoder[" + name() + ", " + properties() + "]";
    }

    MemorySegment pointer() {
        return pointer;
    }

    private String text(UnaryOperator<MemorySegment> getter) {
        try {
            return Call.get(_ -> CStrings.read(getter.apply(pointer)));
        } finally {
            Reference.reachabilityFence(this);
        }
    }

    /** The callback of both {@code do_all} functions, which pass one pointer. */
    private record Visitor(Consumer<MemorySegment> action) {
        static final MemorySegment STUB =
                Upcalls.stub(MethodHandles.lookup(), "visit", OSSL_DECODER_do_all_provided$fn.descriptor(), null);

        static MemorySegment of(Call call, Consumer<MemorySegment> action) {
            return call.register(new Visitor(action));
        }

        @Upcall
        static void visit(MemorySegment item, MemorySegment key) {
            HandleTable.get(key, Visitor.class).action.accept(item);
        }
    }
}
