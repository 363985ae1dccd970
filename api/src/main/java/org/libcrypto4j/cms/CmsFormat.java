package org.libcrypto4j.cms;

/** How a message is written. Reading tells the three apart by itself. */
public enum CmsFormat {
    /** Binary ASN.1. */
    DER,
    /** One {@code CMS} block. */
    PEM,
    /** A MIME entity: {@code multipart/signed} for a detached signature, else {@code application/pkcs7-mime}. */
    SMIME
}
