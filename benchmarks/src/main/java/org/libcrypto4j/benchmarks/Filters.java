package org.libcrypto4j.benchmarks;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import org.libcrypto4j.bio.Base64Bio;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.bio.CipherBio;
import org.libcrypto4j.bio.DigestBio;
import org.libcrypto4j.bio.MemoryBio;
import org.libcrypto4j.bio.NullBio;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/** 64 KiB through one filter. */
@State(Scope.Thread)
public class Filters {
    @Param("base64")
    public String algorithm = "";

    private final byte[] array = Data.random(Data.BLOCK);
    private final MemorySegment segment = Arena.global().allocateFrom(ValueLayout.JAVA_BYTE, array);
    private Bio writer;
    private Bio source;
    private Bio reader;
    private int reads;

    @Setup
    public void open() throws IOException {
        writer = filter(true).push(NullBio.create());
        source = MemoryBio.of(Data.source(algorithm));
        reader = filter(false).push(source);
    }

    @Benchmark
    public int writeSegment() throws IOException {
        return Data.require(writer.write(segment), Data.BLOCK);
    }

    @Benchmark
    public int writeArray() throws IOException {
        return Data.require(writer.write(array), Data.BLOCK);
    }

    // The base64 reader may give what it had left over first, and the rest in a second read.
    @Benchmark
    public int readSegment() throws IOException {
        rewind();
        int count = reader.read(segment);
        return count + Data.require(reader.read(segment.asSlice(count)), Data.BLOCK - count);
    }

    @Benchmark
    public int readArray() throws IOException {
        rewind();
        int count = reader.read(array);
        return count + Data.require(reader.read(array, count, Data.BLOCK - count), Data.BLOCK - count);
    }

    private void rewind() throws IOException {
        if (++reads % Data.READS_A_PASS == 0) {
            source.seek(0);
        }
    }

    private Bio filter(boolean encrypt) throws IOException {
        return switch (algorithm) {
            case "base64" -> Base64Bio.create();
            case "SHA-256" -> DigestBio.of(algorithm);
            default ->
                encrypt
                        ? CipherBio.encrypt(algorithm, new byte[32], new byte[16])
                        : CipherBio.decrypt(algorithm, new byte[32], new byte[16]);
        };
    }
}
