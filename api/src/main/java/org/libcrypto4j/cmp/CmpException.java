package org.libcrypto4j.cmp;

import java.io.Serial;
import java.util.List;
import org.libcrypto4j.OpenSslError;
import org.libcrypto4j.OpenSslException;

/** A CMP transaction that failed. */
public sealed class CmpException extends OpenSslException permits CmpHttpException, CmpRejectedException {
    @Serial
    private static final long serialVersionUID = 1;

    /** The kinds of failure. Later releases may add more. */
    public enum Reason {
        /** The server said no; the exception is a {@link CmpRejectedException}. */
        REJECTED,
        /** The server or a proxy gave an HTTP error; the exception is a {@link CmpHttpException}. */
        HTTP_ERROR,
        /** A message or the whole transaction took too long. */
        TIMEOUT,
        /** The connection could not be made, failed its TLS handshake or broke. */
        CONNECTION,
        /** The response's MAC was not made with the client's secret. */
        WRONG_SECRET,
        /** The response is not protected, or not by a server that the client trusts. */
        UNTRUSTED_SERVER,
        /** The client did not accept the certificate that the server issued. */
        CERTIFICATE_REFUSED,
        /** OpenSSL could not make a request from these settings and keys. */
        INVALID_REQUEST,
        /** The response is not what CMP allows at that point. */
        INVALID_RESPONSE
    }

    /** The kind of failure. */
    private final Reason reason;

    CmpException(Reason reason, String message, List<OpenSslError> errors) {
        super(message, errors);
        this.reason = reason;
    }

    CmpException(Reason reason, String message) {
        this(reason, message, List.of());
    }

    CmpException(Reason reason, String message, Throwable cause) {
        this(reason, message, cause instanceof OpenSslException e ? e.errors() : List.of());
        initCause(cause);
    }

    /** {@return the kind of failure} */
    public final Reason reason() {
        return reason;
    }
}
