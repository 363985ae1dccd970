package org.libcrypto4j.internal.pem;

import java.io.Serial;

/** Something that looks like a part of a block belongs to no sound one. The message never holds content. */
public final class DamagedTextException extends Exception {
    @Serial
    private static final long serialVersionUID = 1;

    private final int line;

    DamagedTextException(int line, String problem) {
        super(problem, null, false, false);
        this.line = line;
    }

    public int line() {
        return line;
    }
}
