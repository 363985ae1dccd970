package org.libcrypto4j.benchmarks;

import static org.libcrypto4j.bindings.bio_h.BIO_meth_new;
import static org.libcrypto4j.bindings.bio_h.BIO_meth_set_write;
import static org.libcrypto4j.bindings.bio_h.BIO_new;
import static org.libcrypto4j.bindings.bio_h.BIO_s_mem;

import com.sun.jna.Callback;
import com.sun.jna.Memory;
import com.sun.jna.Native;
import com.sun.jna.Pointer;
import io.netty.buffer.ByteBufAllocator;
import io.netty.handler.ssl.ReferenceCountedOpenSslEngine;
import io.netty.handler.ssl.SslContextBuilder;
import io.netty.handler.ssl.SslProvider;
import io.netty.internal.tcnative.SSL;
import java.lang.foreign.Arena;
import javax.net.ssl.SSLException;
import org.libcrypto4j.OpenSsl;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/** The work of {@link SmallCalls} through JNA and JNI. */
public class PeerCalls {
    /** JNA's fastest form, direct mapping, on the same libcrypto. */
    @State(Scope.Thread)
    public static class Jna {
        static {
            Native.register(OpenSsl.location());
        }

        /** A BIO's write function. */
        public interface Write extends Callback {
            int invoke(Pointer bio, Pointer data, int length);
        }

        private static final Write DISCARD = (_, _, length) -> length;

        final byte[] array = new byte[Data.SMALL];
        final Memory buffer = new Memory(Data.SMALL);
        final Pointer memory = BIO_new(BIO_s_mem());
        final Pointer callback = callbackBio();

        private static Pointer callbackBio() {
            Pointer method = BIO_meth_new(0, "jna");
            BIO_meth_set_write(method, DISCARD);
            return BIO_new(method);
        }

        static native Pointer BIO_s_mem();

        static native Pointer BIO_new(Pointer method);

        static native Pointer BIO_meth_new(int type, String name);

        static native int BIO_meth_set_write(Pointer method, Write write);

        static native int BIO_write(Pointer bio, byte[] data, int length);

        static native int BIO_write(Pointer bio, Pointer data, int length);

        static native int BIO_read(Pointer bio, byte[] data, int length);
    }

    /** tcnative has no BIO_read. Its nearest work is two JNI calls: give its BIO a native buffer, and write into that. */
    @State(Scope.Thread)
    public static class Tcnative {
        final long from = Arena.global().allocate(Data.SMALL).address();
        final long to = Arena.global().allocate(Data.SMALL).address();
        ReferenceCountedOpenSslEngine engine;
        long bio;

        @Setup
        public void open() throws SSLException {
            engine = (ReferenceCountedOpenSslEngine) SslContextBuilder.forClient()
                    .sslProvider(SslProvider.OPENSSL_REFCNT)
                    .build()
                    .newEngine(ByteBufAllocator.DEFAULT);
            bio = SSL.bioNewByteBuffer(engine.sslPointer(), Data.BLOCK / 4);
        }
    }

    @Benchmark
    public int jnaMemory(Jna jna) {
        Jna.BIO_write(jna.memory, jna.array, Data.SMALL);
        return Data.require(Jna.BIO_read(jna.memory, jna.array, Data.SMALL), Data.SMALL);
    }

    @Benchmark
    public int jnaCallback(Jna jna) {
        return Data.require(Jna.BIO_write(jna.callback, jna.buffer, Data.SMALL), Data.SMALL);
    }

    @Benchmark
    public int tcnative(Tcnative state) {
        SSL.bioSetByteBuffer(state.bio, state.to, Data.SMALL, true);
        return Data.require(SSL.bioWrite(state.bio, state.from, Data.SMALL), Data.SMALL);
    }
}
