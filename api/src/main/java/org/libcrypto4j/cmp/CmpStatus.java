package org.libcrypto4j.cmp;

import java.io.Serializable;
import java.util.EnumSet;
import java.util.List;
import java.util.Objects;

/**
 * One side's verdict on a request or a certificate: CMP's {@code PKIStatusInfo}.
 *
 * @param status the verdict, as {@code OSSL_CMP_CTX_get_status} gives it
 * @param failInfo the grounds, as {@code OSSL_CMP_CTX_get_failInfoCode} gives them; may be empty
 * @param text the sender's own words, as {@code OSSL_CMP_CTX_get0_statusString} gives them; may be empty
 */
public record CmpStatus(PkiStatus status, EnumSet<FailureInfo> failInfo, List<String> text) implements Serializable {
    /** Plain acceptance. */
    public static final CmpStatus ACCEPTED =
            new CmpStatus(PkiStatus.ACCEPTED, EnumSet.noneOf(FailureInfo.class), List.of());

    /**
     * Creates a status from copies of the collections.
     *
     * @param status the verdict
     * @param failInfo the grounds
     * @param text the sender's own words
     */
    public CmpStatus {
        Objects.requireNonNull(status);
        failInfo = EnumSet.copyOf(failInfo);
        text = List.copyOf(text);
    }

    /**
     * Creates a rejection, for a {@link CertificateConfirmer} to return.
     *
     * @param text what to tell the server
     * @param first the ground
     * @param more further grounds
     * @return the status
     */
    public static CmpStatus rejection(String text, FailureInfo first, FailureInfo... more) {
        return new CmpStatus(PkiStatus.REJECTION, EnumSet.of(first, more), List.of(text));
    }

    /** From the protocol's numbers. A status that CMP does not define grants nothing. */
    static CmpStatus decode(int status, int failMask, List<String> text) {
        PkiStatus[] known = PkiStatus.values();
        return new CmpStatus(
                status >= 0 && status < known.length ? known[status] : PkiStatus.REJECTION,
                FailureInfo.fromMask(failMask),
                text);
    }

    /** {@return a copy of the grounds} */
    @Override
    public EnumSet<FailureInfo> failInfo() {
        return EnumSet.copyOf(failInfo);
    }

    /** {@return the status on one line, such as {@code REJECTION [BAD_POP] "no proof"}} */
    @Override
    public String toString() {
        return status
                + (failInfo.isEmpty() ? "" : " " + failInfo)
                + (text.isEmpty() ? "" : " \"" + Text.oneLine(String.join("; ", text)) + '"');
    }
}
