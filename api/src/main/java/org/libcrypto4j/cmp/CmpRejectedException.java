package org.libcrypto4j.cmp;

import java.io.Serial;
import java.util.List;
import org.libcrypto4j.OpenSslError;

/** A rejection or an error message from the server. */
public final class CmpRejectedException extends CmpException {
    @Serial
    private static final long serialVersionUID = 1;

    /** What the server said. */
    private final CmpStatus status;

    /** Whether the server is known to have said it. */
    private final boolean verified;

    CmpRejectedException(String message, List<OpenSslError> errors, CmpStatus status, boolean verified) {
        super(Reason.REJECTED, message, errors);
        this.status = status;
        this.verified = verified;
    }

    /** {@return the status, fail-info and text; the text ends with the details of an error message} */
    public CmpStatus status() {
        return status;
    }

    /** {@return whether the message had valid protection; if not, anyone on the network may have written it} */
    public boolean isVerified() {
        return verified;
    }
}
