package org.libcrypto4j.benchmarks;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.List;
import org.libcrypto4j.bindings.BIO_meth_set_write$write;
import org.libcrypto4j.bindings.bio_h;
import org.libcrypto4j.bio.Base64Bio;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.bio.BioHandler;
import org.libcrypto4j.bio.BufferBio;
import org.libcrypto4j.bio.DigestBio;
import org.libcrypto4j.bio.JavaBio;
import org.libcrypto4j.bio.MemoryBio;
import org.libcrypto4j.bio.NullBio;
import org.libcrypto4j.bio.PairBio;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/** 64 bytes at a time, where the cost of the call itself shows. */
@State(Scope.Thread)
public class SmallCalls {
    private static final BioHandler DISCARD = new BioHandler() {
        @Override
        public int write(MemorySegment source) {
            return (int) source.byteSize();
        }
    };

    private final byte[] array = new byte[Data.SMALL];
    private final MemorySegment segment = Arena.global().allocate(Data.SMALL);
    private final Bio memory = MemoryBio.create();
    private final Bio handler = JavaBio.of(DISCARD);
    private final MemorySegment bare = bareBio();

    /** A real program uses more than one kind, so that the shared code is not compiled for just this one. */
    @Setup
    public void runOtherKinds() throws IOException {
        try (PairBio pair = PairBio.create();
                Bio far = pair.peer();
                Bio filters = Base64Bio.create().push(DigestBio.of("SHA256").push(NullBio.create()));
                Bio buffered = BufferBio.create().push(MemoryBio.create())) {
            for (int i = 0; i < 50_000; i++) {
                for (Bio each : List.of(pair, filters, buffered, handler, memory)) {
                    each.write(array);
                }
                buffered.flush();
                for (Bio each : List.of(far, buffered, memory)) {
                    Data.require(each.read(array), Data.SMALL);
                }
            }
        }
    }

    @Benchmark
    public int memory() throws IOException {
        memory.write(array);
        return Data.require(memory.read(array), Data.SMALL);
    }

    @Benchmark
    public int handler() throws IOException {
        return Data.require(handler.write(segment), Data.SMALL);
    }

    @Benchmark
    public int bareUpcall() {
        return Data.require(bio_h.BIO_write(bare, segment, Data.SMALL), Data.SMALL);
    }

    @Benchmark
    public int lifecycle() throws IOException {
        try (Bio bio = JavaBio.of(DISCARD)) {
            return Data.require(bio.write(segment), Data.SMALL);
        }
    }

    private static MemorySegment bareBio() {
        MemorySegment method =
                bio_h.BIO_meth_new(bio_h.BIO_TYPE_SOURCE_SINK(), Arena.global().allocateFrom("bare"));
        bio_h.BIO_meth_set_write(method, BIO_meth_set_write$write.allocate((_, _, length) -> length, Arena.global()));
        return bio_h.BIO_new(method);
    }
}
