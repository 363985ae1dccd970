package org.libcrypto4j.cmp;

import java.util.EnumSet;
import java.util.Set;

/** Why something was refused: {@code OSSL_CMP_PKIFAILUREINFO_*}. A constant's ordinal is its bit number in CMP. */
@SuppressWarnings("EnumOrdinal") // The protocol fixes the order.
public enum FailureInfo {
    /** An algorithm is unknown or not supported. */
    BAD_ALG,
    /** The message's signature or MAC is wrong. */
    BAD_MESSAGE_CHECK,
    /** The transaction is not permitted or not supported. */
    BAD_REQUEST,
    /** The message's time is too far from the receiver's. */
    BAD_TIME,
    /** No certificate matches the request. */
    BAD_CERT_ID,
    /** The data is in the wrong format. */
    BAD_DATA_FORMAT,
    /** The request names another authority. */
    WRONG_AUTHORITY,
    /** The data is wrong. */
    INCORRECT_DATA,
    /** The policy demands a time stamp. */
    MISSING_TIME_STAMP,
    /** The proof of possession failed. */
    BAD_POP,
    /** The certificate has been revoked already. */
    CERT_REVOKED,
    /** The certificate has been confirmed already. */
    CERT_CONFIRMED,
    /** The message has a MAC where a signature is due, or the reverse. */
    WRONG_INTEGRITY,
    /** The recipient nonce is missing or wrong. */
    BAD_RECIPIENT_NONCE,
    /** The time source is not available. */
    TIME_NOT_AVAILABLE,
    /** A requested policy is not supported. */
    UNACCEPTED_POLICY,
    /** A requested extension is not supported. */
    UNACCEPTED_EXTENSION,
    /** The additional information is unknown or not available. */
    ADD_INFO_NOT_AVAILABLE,
    /** The sender nonce is missing or of the wrong size. */
    BAD_SENDER_NONCE,
    /** The certificate template is invalid or incomplete. */
    BAD_CERT_TEMPLATE,
    /** The message's signer is unknown or not trusted. */
    SIGNER_NOT_TRUSTED,
    /** Another transaction has this ID. */
    TRANSACTION_ID_IN_USE,
    /** The protocol version is not supported. */
    UNSUPPORTED_VERSION,
    /** The sender may not make this request. */
    NOT_AUTHORIZED,
    /** The system is not available now. */
    SYSTEM_UNAVAIL,
    /** The system failed. */
    SYSTEM_FAILURE,
    /** Such a certificate exists already. */
    DUPLICATE_CERT_REQ;

    static EnumSet<FailureInfo> fromMask(int mask) {
        EnumSet<FailureInfo> set = EnumSet.allOf(FailureInfo.class);
        set.removeIf(info -> (mask & (1 << info.ordinal())) == 0);
        return set;
    }

    static int toMask(Set<FailureInfo> set) {
        return set.stream().mapToInt(info -> 1 << info.ordinal()).sum();
    }
}
