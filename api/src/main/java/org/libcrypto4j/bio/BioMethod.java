package org.libcrypto4j.bio;

import static org.libcrypto4j.bindings.bio_h.BIO_new;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.Objects;
import java.util.function.Consumer;
import org.libcrypto4j.NativeHandle;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.Resource;
import org.libcrypto4j.internal.bio.handler.NativeMethods;

/**
 * A named {@code BIO_METHOD} that makes a new handler for each BIO. Give its {@link #segment()} to native code that
 * calls {@code BIO_new} itself; for one BIO, {@link JavaBio#of(BioHandler)} is simpler.
 *
 * <p>A method is thread-safe, and stays in memory until it is closed and its last BIO is freed.
 */
public final class BioMethod extends NativeHandle {
    private final String name;
    private final int type;

    /**
     * {@code BIO_meth_set_create}: makes the handler of a new BIO.
     *
     * @param <H> the kind of handler
     */
    @FunctionalInterface
    public interface Factory<H extends BioHandler> {
        /**
         * Makes a handler.
         *
         * @return a new handler
         * @throws IOException to fail {@code BIO_new}
         */
        H create() throws IOException;
    }

    private BioMethod(MemorySegment pointer, Consumer<MemorySegment> free, String name, int type) {
        super(pointer, free);
        this.name = name;
        this.type = type;
    }

    /**
     * {@code BIO_meth_new}, for sources and sinks.
     *
     * @param name what {@code BIO_method_name} gives
     * @param factory makes each BIO's handler
     * @return the method
     */
    public static BioMethod sourceSink(String name, Factory<? extends BioHandler> factory) {
        return of(name, NativeMethods.sourceSinkType(), factory);
    }

    /**
     * {@code BIO_meth_new}, for filters.
     *
     * @param name what {@code BIO_method_name} gives
     * @param factory makes each BIO's handler
     * @return the method
     */
    public static BioMethod filter(String name, Factory<? extends BioFilter> factory) {
        return of(name, NativeMethods.filterType(), factory);
    }

    /**
     * {@code BIO_meth_new}, with a type of your choice for {@code BIO_find_type}. The other factories share one type
     * index, because OpenSSL has only 127 for the whole process.
     *
     * @param name what {@code BIO_method_name} gives
     * @param type what {@code BIO_method_type} gives; it has {@code BIO_TYPE_FILTER} set if and only if the handlers are
     *     {@link BioFilter}s
     * @param factory makes each BIO's handler
     * @return the method
     */
    public static BioMethod of(String name, int type, Factory<? extends BioHandler> factory) {
        NativeMethods.Registration registration = new NativeMethods.Registration(Objects.requireNonNull(factory));
        BioMethod method = new BioMethod(registration.open(name, type), registration::free, name, type);
        registration.ownedBy(Resource.of(method));
        return method;
    }

    /**
     * {@code BIO_new}.
     *
     * @return a new BIO, which the caller owns
     * @throws IOException if the factory or OpenSSL fails
     */
    public JavaBio create() throws IOException {
        return Call.get(call -> new JavaBio(call.check(BIO_new(call.use(this)), "create a BIO of " + name), this));
    }

    /** {@return {@code BIO_method_name} of its BIOs} */
    public String name() {
        return name;
    }

    /** {@return {@code BIO_method_type} of its BIOs} */
    public int type() {
        return type;
    }

    @Override
    public String toString() {
        return "BioMethod[" + name + "]";
    }
}
