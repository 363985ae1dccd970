package org.libcrypto4j.cmp;

import java.io.Serial;

/** An HTTP status other than 200, from the server or a proxy. The message starts with it: {@code HTTP 503 ...}. */
public final class CmpHttpException extends CmpException {
    static final int OK = 200;

    @Serial
    private static final long serialVersionUID = 1;

    /** The HTTP status code. */
    private final int statusCode;

    /** The response's content, in which a server may explain itself with a CMP message. */
    final byte[] body;

    CmpHttpException(int statusCode, String source, byte[] body) {
        super(Reason.HTTP_ERROR, "HTTP " + statusCode + " from " + source);
        this.statusCode = statusCode;
        this.body = body;
    }

    /** {@return the HTTP status code} */
    public int statusCode() {
        return statusCode;
    }
}
