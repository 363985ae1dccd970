package org.libcrypto4j.cmp;

/** The verdict in a {@link CmpStatus}: {@code OSSL_CMP_PKISTATUS_*}. A constant's ordinal is its number in CMP. */
public enum PkiStatus {
    /** Granted as asked. */
    ACCEPTED,
    /** Granted with changes, which the requester should check. */
    GRANTED_WITH_MODS,
    /** Refused. */
    REJECTION,
    /** Not decided yet. The client polls by itself, so no result has this status. */
    WAITING,
    /** Granted, but a revocation is imminent. */
    REVOCATION_WARNING,
    /** The certificate has been revoked. */
    REVOCATION_NOTIFICATION,
    /** The old certificate has been updated already. */
    KEY_UPDATE_WARNING
}
