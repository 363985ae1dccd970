package org.libcrypto4j.pki;

import java.io.Serial;
import java.util.List;
import java.util.OptionalInt;
import org.libcrypto4j.OpenSslError;
import org.libcrypto4j.OpenSslException;

/** The input is damaged, too large, or not what was asked for. The message never shows key material. */
public final class PkiFormatException extends OpenSslException {
    @Serial
    private static final long serialVersionUID = 1;

    /** Counted from 1; 0 for none. */
    private final int line;

    PkiFormatException(String source, String problem) {
        this(source, 0, problem, List.of());
    }

    PkiFormatException(String source, int line, String problem, List<OpenSslError> errors) {
        super("Cannot read " + source + (line > 0 ? ", line " + line : "") + ": " + problem, errors);
        this.line = line;
    }

    /** {@return the line, counted from 1, on which the damaged PEM block begins, if the problem is in one} */
    public OptionalInt line() {
        return line > 0 ? OptionalInt.of(line) : OptionalInt.empty();
    }
}
