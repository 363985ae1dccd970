package org.libcrypto4j.pki;

import java.util.List;
import java.util.function.BiConsumer;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.internal.asn1.Der;

/** Finds the certificates and CRLs in a PKCS#7 or CMS message, or in a Netscape sequence. */
final class Pkcs7Members {
    private static final String SIGNED_DATA = "1.2.840.113549.1.7.2";
    private static final String SIGNED_AND_ENVELOPED_DATA = "1.2.840.113549.1.7.4";
    private static final String NETSCAPE_SEQUENCE = "2.16.840.1.113730.2.5";
    private static final int CERTIFICATES = Der.CONTEXT_0;
    private static final int CRLS = Der.CONTEXT_1;
    private static final int ATTRIBUTE_CERTIFICATE = Der.explicit(2);

    @FunctionalInterface
    interface Sink {
        void accept(Der member) throws OpenSslException;
    }

    private Pkcs7Members() {}

    /** {@code others} gets a label and the DER of each member that is neither, such as an OCSP response. */
    static void read(Der info, Sink sink, BiConsumer<String, byte[]> others) throws OpenSslException {
        Der content = info.child(1).child(0);
        switch (info.child(0).oid()) {
            case NETSCAPE_SEQUENCE -> readList(content, sink, others);
            case SIGNED_DATA, SIGNED_AND_ENVELOPED_DATA -> {
                for (Der field : content.children()) {
                    if (field.tag() == CERTIFICATES || field.tag() == CRLS) {
                        readList(field, sink, others);
                    }
                }
            }
            default ->
                throw new OpenSslException("It is a PKCS#7 message of a type that carries no certificates", List.of());
        }
    }

    private static void readList(Der list, Sink sink, BiConsumer<String, byte[]> others) throws OpenSslException {
        for (Der member : list.children()) {
            // CMS gives the other kinds a context-specific tag in the place of their SEQUENCE's.
            if (member.tag() < Der.CONTEXT_0) {
                sink.accept(member);
            } else {
                byte[] untagged = member.encoded();
                untagged[0] = Der.SEQUENCE;
                others.accept(labelOf(list, member), untagged);
            }
        }
    }

    private static String labelOf(Der list, Der member) {
        if (list.tag() == CRLS) {
            return "OTHER REVOCATION INFO";
        }
        return member.tag() == ATTRIBUTE_CERTIFICATE ? "ATTRIBUTE CERTIFICATE" : "OTHER CREDENTIAL";
    }
}
