package org.libcrypto4j.internal.bio;

/** The fixed facts about a kind of BIO. One with none of them is treated with every caution. */
public enum Trait {
    /** Only computes or copies, in a time that the transfer's length bounds, so that a critical call may run it. */
    IN_MEMORY,

    /** Is Java code, which fails by throwing and never through the error queue. */
    JAVA,

    /** Has a {@code BIO_gets} that reads a line and counts it rightly. Other kinds are read a byte at a time. */
    READS_LINES,

    /** As a sink, does nothing for a flush. */
    IGNORES_FLUSH,

    /** As a sink, leaves the reason for a failure in {@code errno}. */
    USES_ERRNO,

    /** As a filter, is unchanged by a failed read beneath it, which others take for the end of their input. */
    PASSES_FAILURES,

    /** As a filter, garbles its output if a write beneath it would block. */
    LOSES_BLOCKED_WRITES,

    /** As a filter, loops for ever in a flush if the next BIO fails by answering 0. */
    SPINS_ON_ZERO_WRITE,

    /** As a filter, asks again until its caller's buffer is full, and never for more. */
    READS_EXACTLY,
    /** As a filter, answers a reset itself. */
    KEEPS_RESET,

    /** Is TLS: it shakes hands first, moves one record a call, and has its own pointer to the next BIO. */
    SESSION,

    /** As a filter, has one buffer for both directions, so that a flush would write back what was read. */
    ONE_WAY,

    /** As a filter, keeps its last block until a flush, and would lose whatever is written after that. */
    WHOLE_BLOCKS,

    /** As a filter, has output even if nothing is written to it. */
    PADS
}
