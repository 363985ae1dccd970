package org.libcrypto4j.cmp;

import static org.libcrypto4j.bindings.cmp_h.X509_get_subject_name;

import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import javax.security.auth.x500.X500Principal;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.cmp_h;
import org.libcrypto4j.internal.asn1.Der;
import org.libcrypto4j.pki.Certificate;
import org.libcrypto4j.pki.CertificateRequest;

/**
 * The subject and the extensions of a request, each from the first source that has it. OpenSSL's own merge lists an
 * extension twice, and leaves the subject out when there are alternative names.
 */
final class Template {
    static final String ALTERNATIVE_NAMES = "2.5.29.17";
    static final String POLICIES = "2.5.29.32";

    /** The attribute of PKCS#9, and Microsoft's. */
    private static final Set<String> EXTENSION_REQUESTS = Set.of("1.2.840.113549.1.9.14", "1.3.6.1.4.1.311.2.1.14");

    private final Context context;

    /** In DER, by identifier. */
    private final Map<String, byte[]> extensions = new LinkedHashMap<>();

    /** The extensions whose parts OpenSSL has been given, and puts together. */
    private final Set<String> oneByOne = new HashSet<>();

    private boolean used;
    private @Nullable X500Principal subject;
    private @Nullable CertificateRequest request;
    private @Nullable Certificate oldCertificate;
    private @Nullable Certificate signer;

    Template(Context context) {
        this.context = context;
    }

    /** Says that the message has a template at all. */
    void use() {
        used = true;
    }

    void setSubject(X500Principal subject) {
        this.subject = subject;
    }

    void setRequest(CertificateRequest request) {
        this.request = request;
    }

    void setOldCertificate(Certificate certificate) throws OpenSslException {
        oldCertificate = certificate;
        context.set(cmp_h::OSSL_CMP_CTX_set1_oldCert, certificate);
    }

    void setSigner(Certificate certificate) {
        signer = certificate;
    }

    /** It replaces an earlier one of its kind. */
    void addExtension(byte[] der) {
        extensions.put(Der.of(der).child(0).oid(), der);
    }

    void addOneByOne(String extension) {
        oneByOne.add(extension);
    }

    /** Hands it all to OpenSSL, once every setting has been applied. */
    void finish() throws OpenSslException {
        if (!used) {
            return;
        }
        for (String both : oneByOne) {
            if (extensions.containsKey(both)) {
                throw new IllegalArgumentException((both.equals(POLICIES) ? "Policies" : "Alternative names")
                        + " are given both one by one and as an extension");
            }
        }
        if (request != null) {
            takeFrom(Der.of(request.toDer()));
        }
        markCritical(ALTERNATIVE_NAMES, cmp_h.OSSL_CMP_OPT_SUBJECTALTNAME_CRITICAL());
        markCritical(POLICIES, cmp_h.OSSL_CMP_OPT_POLICIES_CRITICAL());
        if (!extensions.isEmpty()) {
            context.setExtensions(Der.sequence(extensions.values().toArray(byte[][]::new)));
        }
        Certificate reference = oldCertificate != null ? oldCertificate : signer;
        if (subject != null) {
            context.set(cmp_h::OSSL_CMP_CTX_set1_subjectName, subject);
        } else if (request == null && reference != null) {
            context.set(cmp_h::OSSL_CMP_CTX_set1_subjectName, X509_get_subject_name(context.call.use(reference)));
        }
    }

    // OpenSSL's option reaches only an extension that it puts together itself.
    private void markCritical(String extension, int option) {
        if (cmp_h.OSSL_CMP_CTX_get_option(context.pointer, option) > 0) {
            extensions.computeIfPresent(extension, (_, der) -> {
                List<Der> fields = Der.of(der).fields();
                return Der.sequence(
                        fields.getFirst().encoded(),
                        Der.element(Der.BOOLEAN, new byte[] {-1}),
                        fields.getLast().encoded());
            });
        }
    }

    /** Takes the CSR's extensions, and gives OpenSSL the rest of it, for the subject. */
    private void takeFrom(Der csr) throws OpenSslException {
        List<Der> fields = csr.child(0).fields();
        for (Der attribute : fields.size() > 3 ? fields.get(3).fields() : List.<Der>of()) {
            if (EXTENSION_REQUESTS.contains(attribute.child(0).oid())
                    && !attribute.child(1).head(1).isEmpty()) {
                for (Der extension : attribute.child(1).child(0).children()) {
                    if (!oneByOne.contains(extension.child(0).oid())) {
                        extensions.putIfAbsent(extension.child(0).oid(), extension.encoded());
                    }
                }
            }
        }
        byte[] info = Der.sequence(
                fields.get(0).encoded(), fields.get(1).encoded(), fields.get(2).encoded(), Der.element(Der.CONTEXT_0));
        byte[] bare = Der.sequence(info, csr.child(1).encoded(), csr.child(2).encoded());
        try (CertificateRequest withoutExtensions = CertificateRequest.fromDer(bare, context.library)) {
            context.set(cmp_h::OSSL_CMP_CTX_set1_p10CSR, withoutExtensions);
        }
    }
}
