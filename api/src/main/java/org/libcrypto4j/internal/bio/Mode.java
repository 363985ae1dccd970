package org.libcrypto4j.internal.bio;

/** The four ways in which bytes pass a BIO. */
public enum Mode {
    READ,
    GETS,
    WRITE,
    PUTS;

    public boolean writes() {
        return this == WRITE || this == PUTS;
    }

    boolean isText() {
        return this == GETS || this == PUTS;
    }

    /** As in "Cannot <i>read from</i> X". */
    public String verb() {
        return writes() ? "write to" : "read from";
    }
}
