package org.libcrypto4j.pki;

import static java.lang.foreign.MemorySegment.NULL;
import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static org.libcrypto4j.bindings.pki_h.OSSL_DECODER_CTX_add_decoder;
import static org.libcrypto4j.bindings.pki_h.OSSL_DECODER_CTX_add_extra;
import static org.libcrypto4j.bindings.pki_h.OSSL_DECODER_CTX_free;
import static org.libcrypto4j.bindings.pki_h.OSSL_DECODER_CTX_get_num_decoders;
import static org.libcrypto4j.bindings.pki_h.OSSL_DECODER_CTX_new;
import static org.libcrypto4j.bindings.pki_h.OSSL_DECODER_CTX_set_cleanup;
import static org.libcrypto4j.bindings.pki_h.OSSL_DECODER_CTX_set_construct;
import static org.libcrypto4j.bindings.pki_h.OSSL_DECODER_CTX_set_construct_data;
import static org.libcrypto4j.bindings.pki_h.OSSL_DECODER_CTX_set_input_structure;
import static org.libcrypto4j.bindings.pki_h.OSSL_DECODER_CTX_set_input_type;
import static org.libcrypto4j.bindings.pki_h.OSSL_DECODER_CTX_set_params;
import static org.libcrypto4j.bindings.pki_h.OSSL_DECODER_CTX_set_selection;
import static org.libcrypto4j.bindings.pki_h.OSSL_DECODER_from_data;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandles;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.NativeHandle;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.OSSL_DECODER_CLEANUP;
import org.libcrypto4j.bindings.OSSL_DECODER_CONSTRUCT;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.internal.CStrings;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.HandleTable;
import org.libcrypto4j.internal.Resource;
import org.libcrypto4j.internal.Upcall;
import org.libcrypto4j.internal.Upcalls;
import org.libcrypto4j.internal.asn1.Params;
import org.libcrypto4j.ui.UiMethod;

/**
 * A chain of {@link Decoder}s that you put together, with the result built in Java: an {@code OSSL_DECODER_CTX}. For a
 * {@link Key}, use {@link KeyDecoder}.
 *
 * {@snippet :
 * try (DecoderContext decoders = DecoderContext.create()) {
 *     decoders.add(Decoder.fetch("RSA", "input=der,structure=PrivateKeyInfo")).addExtra();
 *     decoders.decode(pem, object -> {
 *         if (object.isExportable()) object.export(parts -> System.out.println(parts.get("n")));
 *         return object.isExportable();
 *     });
 * }
 * }
 *
 * <p>It may decode many inputs. Threads take turns in it, and its own callbacks cannot use it.
 */
public final class DecoderContext extends NativeHandle {
    private final LibraryContext context;
    private final State state;
    private volatile @Nullable UiMethod passphrase;
    private volatile int limit = Input.DEFAULT_LIMIT;
    private volatile long iterationLimit = IterationBudget.DEFAULT_LIMIT;

    /** The callback of {@code OSSL_DECODER_CTX_set_construct}. */
    @FunctionalInterface
    public interface Constructor {
        /**
         * Looks at the result of one step.
         *
         * @param object the result, which dies when this method returns
         * @return true to accept it and stop; false to pass it on to the next step
         * @throws IOException to fail the decoding with that exception
         */
        boolean construct(DecodedObject object) throws IOException;
    }

    /** What must last until the C object is freed. */
    private static final class State {
        /** OpenSSL keeps pointers to the type and the structure, not copies. */
        final Map<String, MemorySegment> strings = new ConcurrentHashMap<>();

        volatile @Nullable Runnable cleanup;

        MemorySegment keep(String text) {
            return strings.computeIfAbsent(CStrings.withoutNul(text), Arena.ofAuto()::allocateFrom);
        }

        void free(MemorySegment pointer) {
            Call.run(call -> {
                Runnable action = cleanup;
                if (action != null) {
                    OSSL_DECODER_CTX_set_construct_data(pointer, call.register(action));
                    OSSL_DECODER_CTX_set_cleanup(pointer, Callbacks.CLEANUP);
                }
                OSSL_DECODER_CTX_free(pointer);
            });
        }
    }

    private DecoderContext(MemorySegment pointer, LibraryContext context, State state) {
        super(pointer, state::free);
        this.context = context;
        this.state = state;
    }

    /** {@return a chain with no decoders, by {@code OSSL_DECODER_CTX_new}} */
    public static DecoderContext create() {
        return create(LibraryContext.system());
    }

    /**
     * Creates a chain with no decoders.
     *
     * @param context where {@link #addExtra()} looks
     * @return the chain
     */
    public static DecoderContext create(LibraryContext context) {
        Objects.requireNonNull(context);
        return Call.get(call ->
                new DecoderContext(call.require(OSSL_DECODER_CTX_new(), "create a decoder"), context, new State()));
    }

    /**
     * Accepts only one encoding, by {@code OSSL_DECODER_CTX_set_input_type}. By default it is discovered.
     *
     * @param inputType such as {@code PEM} or {@code DER}
     * @return this chain
     */
    public DecoderContext inputType(String inputType) {
        return set("set the input type", chain -> OSSL_DECODER_CTX_set_input_type(chain, state.keep(inputType)));
    }

    /**
     * Names the outermost structure, by {@code OSSL_DECODER_CTX_set_input_structure}. By default it is discovered.
     *
     * @param inputStructure such as {@code PrivateKeyInfo}
     * @return this chain
     */
    public DecoderContext inputStructure(String inputStructure) {
        return set(
                "set the structure", chain -> OSSL_DECODER_CTX_set_input_structure(chain, state.keep(inputStructure)));
    }

    /**
     * Names the part of a key that the input holds, by {@code OSSL_DECODER_CTX_set_selection}. By default it is discovered.
     *
     * @param selection the part
     * @return this chain
     */
    public DecoderContext selection(Selection selection) {
        return set("set the selection", chain -> OSSL_DECODER_CTX_set_selection(chain, selection.bits()));
    }

    /**
     * Adds a decoder, by {@code OSSL_DECODER_CTX_add_decoder}. Add the last step first.
     *
     * @param decoder the decoder
     * @return this chain
     */
    public DecoderContext add(Decoder decoder) {
        return set("add the decoder", chain -> OSSL_DECODER_CTX_add_decoder(chain, decoder.pointer()));
    }

    /** {@return this chain, with every decoder added that can feed those it has, by {@code OSSL_DECODER_CTX_add_extra}} */
    public DecoderContext addExtra() {
        return set("add extra decoders", chain -> OSSL_DECODER_CTX_add_extra(chain, context.segment(), NULL));
    }

    /** {@return how many decoders it has, by {@code OSSL_DECODER_CTX_get_num_decoders}} */
    public int decoderCount() {
        return Call.get(call -> OSSL_DECODER_CTX_get_num_decoders(call.useExclusively(this)));
    }

    /**
     * Sets a parameter of the decoders added so far, by {@code OSSL_DECODER_CTX_set_params}. Each ignores names that are
     * not among its {@link Decoder#settableParameters()}.
     *
     * @param name such as {@code properties}
     * @param value a {@code String}, an {@code Integer} or a {@code byte[]}
     * @return this chain
     * @throws OpenSslException if a decoder refuses the value
     */
    public DecoderContext parameter(String name, Object value) throws OpenSslException {
        return Call.get(call -> {
            MemorySegment chain = call.useExclusively(this);
            call.check(OSSL_DECODER_CTX_set_params(chain, Params.of(call, name, value)), "set the parameter " + name);
            return this;
        });
    }

    /**
     * Sets where the passphrase comes from. It is asked at most once for each input, and is not remembered.
     *
     * @param method the source, which stays yours to close
     * @return this chain
     */
    public DecoderContext passphrase(UiMethod method) {
        Resource.of(this).requireOpen();
        passphrase = Objects.requireNonNull(method);
        return this;
    }

    /**
     * Sets the size beyond which input is refused. The default is 256 MiB.
     *
     * @param bytes a positive number
     * @return this chain
     */
    public DecoderContext limit(int bytes) {
        Resource.of(this).requireOpen();
        limit = Input.checkLimit(bytes);
        return this;
    }

    /**
     * Sets how much key derivation one input may ask for in all: the sum of its iteration counts, where scrypt counts as
     * N × r × p. More is refused before it starts, with a {@link PkiFormatException}. The default is 10,000,000.
     *
     * @param iterations a positive number
     * @return this chain
     */
    public DecoderContext iterationLimit(long iterations) {
        Resource.of(this).requireOpen();
        iterationLimit = IterationBudget.checkLimit(iterations);
        return this;
    }

    /**
     * Sets the callback of {@code OSSL_DECODER_CTX_set_cleanup}, in the place of any earlier one.
     *
     * @param cleanup runs once, when this chain is freed; if it refers to the chain, a dropped chain is never collected
     * @return this chain
     */
    public DecoderContext onCleanup(Runnable cleanup) {
        Resource.of(this).requireOpen();
        state.cleanup = Objects.requireNonNull(cleanup);
        return this;
    }

    /**
     * Decodes the first object of the input, by {@code OSSL_DECODER_from_data}.
     *
     * @param bytes the input, which is neither changed nor kept
     * @param constructor called after each step, until it accepts
     * @throws PassphraseException if the input stays locked
     * @throws IOException if nothing was accepted, or {@code constructor} throws it
     */
    public void decode(byte[] bytes, Constructor constructor) throws IOException {
        Construction construction = new Construction(Objects.requireNonNull(constructor));
        Resource.of(this).requireOpen();
        IterationBudget budget = new IterationBudget(Input.UNNAMED, iterationLimit);
        budget.spendOnFirstObject(Input.within(bytes, limit));
        try (Passphrase secret = new Passphrase(passphrase, Input.UNNAMED)) {
            if (passphrase != null) {
                StandIn.logIn(bytes, context, secret);
            }
            OpenSslException failure = Call.<@Nullable OpenSslException, IOException>get(call -> {
                MemorySegment chain = call.useExclusively(this);
                secret.serve(call, chain);
                OSSL_DECODER_CTX_set_construct(chain, Callbacks.CONSTRUCT);
                OSSL_DECODER_CTX_set_construct_data(chain, call.register(construction));
                return feed(call, chain, bytes) ? null : call.failure("decode the input");
            });
            if (failure != null) {
                throw Loader.explain(failure, bytes, context, secret, budget);
            }
        }
    }

    /**
     * Decodes the first object in a BIO.
     *
     * @param source any BIO or chain, which is read to its end and left open
     * @param constructor called after each step, until it accepts
     * @throws PassphraseException if the input stays locked
     * @throws IOException if reading fails, nothing was accepted, or {@code constructor} throws it
     */
    public void decode(Bio source, Constructor constructor) throws IOException {
        Resource.of(this).requireOpen();
        Input.parse(source.inputStream(), limit, Input.UNNAMED, bytes -> {
            decode(bytes, constructor);
            return true;
        });
    }

    /** Runs an {@code OSSL_DECODER_CTX}, and tells whether something was constructed. */
    static boolean feed(Call call, MemorySegment chain, byte[] bytes) {
        MemorySegment data = call.allocateFrom(ADDRESS, call.secret(bytes));
        return OSSL_DECODER_from_data(chain, data, call.allocateFrom(JAVA_LONG, bytes.length)) == 1;
    }

    private DecoderContext set(String action, ToIntFunction<MemorySegment> setter) {
        return Call.get(call -> {
            call.require(setter.applyAsInt(call.useExclusively(this)), action);
            return this;
        });
    }

    /** OpenSSL takes a failed callback for a refusal and goes on, so the constructor is spared any later steps. */
    private static final class Construction {
        private final Constructor constructor;
        private boolean failed;

        Construction(Constructor constructor) {
            this.constructor = constructor;
        }

        boolean offer(DecodedObject object) throws IOException {
            try {
                return !failed && constructor.construct(object);
            } catch (Throwable t) {
                failed = true;
                throw t;
            } finally {
                object.end();
            }
        }
    }

    private static final class Callbacks {
        static final MemorySegment CONSTRUCT =
                Upcalls.stub(MethodHandles.lookup(), "construct", OSSL_DECODER_CONSTRUCT.descriptor(), 0);
        static final MemorySegment CLEANUP =
                Upcalls.stub(MethodHandles.lookup(), "cleanup", OSSL_DECODER_CLEANUP.descriptor(), null);

        @Upcall
        static int construct(MemorySegment instance, MemorySegment parameters, MemorySegment key) throws IOException {
            return HandleTable.get(key, Construction.class).offer(new DecodedObject(instance, parameters)) ? 1 : 0;
        }

        @Upcall
        static void cleanup(MemorySegment key) {
            HandleTable.get(key, Runnable.class).run();
        }
    }
}
