package org.libcrypto4j.bio;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import java.io.ByteArrayOutputStream;
import java.lang.foreign.MemorySegment;

/** A source and sink that moves only as much in each call as its pace allows. The C oracle has its twin. */
final class PacedEnd implements BioHandler {
    private final byte[] input;
    private final ByteArrayOutputStream output = new ByteArrayOutputStream();
    private int position;
    private byte[] pace = {};
    private int turn;

    PacedEnd(byte[] input) {
        this.input = input;
    }

    /** A byte at a time, and would-block before each. */
    static PacedEnd halting(byte[] input) {
        return new PacedEnd(input).pace(new byte[] {0, 1});
    }

    /** The limits of successive calls, repeated: 0 is would-block, and no limits at all is no limit. */
    PacedEnd pace(byte[] limits) {
        pace = limits;
        turn = 0;
        return this;
    }

    byte[] output() {
        return output.toByteArray();
    }

    @Override
    public int read(MemorySegment destination) {
        if (eof()) {
            return -1;
        }
        int count = allowance(Math.min(destination.byteSize(), input.length - position));
        MemorySegment.copy(input, position, destination, JAVA_BYTE, 0, count);
        position += count;
        return count;
    }

    @Override
    public int write(MemorySegment source) {
        int count = allowance(source.byteSize());
        output.writeBytes(source.asSlice(0, count).toArray(JAVA_BYTE));
        return count;
    }

    @Override
    public boolean eof() {
        return position == input.length;
    }

    @Override
    public boolean reset() {
        position = 0;
        output.reset();
        return true;
    }

    private int allowance(long wanted) {
        return (int) (pace.length == 0 ? wanted : Math.min(wanted, Byte.toUnsignedInt(pace[turn++ % pace.length])));
    }
}
