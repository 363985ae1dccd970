package org.libcrypto4j.cms;

import static java.lang.foreign.MemorySegment.NULL;
import static java.lang.foreign.ValueLayout.ADDRESS;
import static org.libcrypto4j.bindings.cms_h.CMS_SignerInfo_get0_algs;
import static org.libcrypto4j.bindings.cms_h.CMS_SignerInfo_verify;
import static org.libcrypto4j.bindings.cms_h.CMS_SignerInfo_verify_content;
import static org.libcrypto4j.bindings.cms_h.CMS_get0_SignerInfos;
import static org.libcrypto4j.bindings.cms_h.CMS_get0_eContentType;
import static org.libcrypto4j.bindings.cms_h.CMS_get1_certs;
import static org.libcrypto4j.bindings.cms_h.CMS_get1_crls;
import static org.libcrypto4j.bindings.cms_h.CMS_set1_signers_certs;
import static org.libcrypto4j.bindings.cms_h.CMS_signed_get0_data_by_OBJ;
import static org.libcrypto4j.bindings.cms_h.CMS_signed_get_attr_count;
import static org.libcrypto4j.bindings.cms_h.NID_pkcs7_signed;
import static org.libcrypto4j.bindings.cms_h.NID_pkcs9_contentType;
import static org.libcrypto4j.bindings.cms_h.NID_pkcs9_signingTime;
import static org.libcrypto4j.bindings.cms_h.OBJ_cmp;
import static org.libcrypto4j.bindings.cms_h.OBJ_nid2obj;
import static org.libcrypto4j.bindings.cms_h.V_ASN1_GENERALIZEDTIME;
import static org.libcrypto4j.bindings.cms_h.V_ASN1_OBJECT;
import static org.libcrypto4j.bindings.cms_h.V_ASN1_UTCTIME;
import static org.libcrypto4j.bindings.cms_h.X509_ALGOR_get0;
import static org.libcrypto4j.bindings.pki_h.NID_pkcs7_data;
import static org.libcrypto4j.bindings.pki_h.X509_CRL_get_issuer;
import static org.libcrypto4j.bindings.verify_h.X509_STORE_CTX_get0_param;
import static org.libcrypto4j.bindings.verify_h.X509_STORE_CTX_get1_crls;
import static org.libcrypto4j.bindings.verify_h.X509_STORE_CTX_set0_crls;
import static org.libcrypto4j.bindings.verify_h.X509_STORE_CTX_set_default;
import static org.libcrypto4j.bindings.verify_h.X509_VERIFY_PARAM_set1_email;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.lang.foreign.MemorySegment;
import java.time.Instant;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.pki_h;
import org.libcrypto4j.internal.Algorithms;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.asn1.Asn1;
import org.libcrypto4j.internal.asn1.Stacks;
import org.libcrypto4j.internal.x509.Shortage;
import org.libcrypto4j.internal.x509.Temporaries;
import org.libcrypto4j.internal.x509.Trust;
import org.libcrypto4j.pki.Certificate;
import org.libcrypto4j.x509.Verifier;

/** The steps of {@code CMS_verify}, taken apart so that Java supplies the content and the verifier judges the chains. */
final class Signatures {
    private static final String VERIFY = "verify the message";

    /** Has OpenSSL answer {@code NULL} unless there is one such attribute, with one value. */
    private static final int EXACTLY_ONE = -3;

    private final Message message;
    private final List<MemorySegment> signerInfos;

    private Signatures(Message message, List<MemorySegment> signerInfos) {
        this.message = message;
        this.signerInfos = signerInfos;
    }

    static Signatures of(Message message) throws OpenSslException {
        if (message.type() != NID_pkcs7_signed()) {
            throw refusal("it is not a signed message");
        }
        List<MemorySegment> signerInfos = Call.get(_ -> Stacks.members(CMS_get0_SignerInfos(message.pointer())));
        if (signerInfos.isEmpty()) {
            throw refusal("it has no signers");
        }
        return new Signatures(message, signerInfos);
    }

    static OpenSslException refusal(String reason) {
        return new OpenSslException("Cannot " + VERIFY + ": " + reason, List.of());
    }

    /** Checks each chain and the signature over each signer's attributes. {@code found} takes over the chains. */
    void checkSigners(
            Call call,
            Verifier verifier,
            List<Certificate> known,
            @Nullable String emailAddress,
            Consumer<SignedMessage.Signer> found)
            throws IOException {
        MemorySegment carried = Temporaries.ownStack(call, CMS_get1_certs(message.pointer()), pki_h::X509_free);
        MemorySegment crls = Temporaries.ownStack(call, CMS_get1_crls(message.pointer()), pki_h::X509_CRL_free);
        MemorySegment untrusted = Temporaries.stack(
                call,
                Stream.concat(known.stream().map(call::use), Stacks.members(carried).stream())
                        .toList());
        if (CMS_set1_signers_certs(message.pointer(), untrusted, 0) != signerInfos.size()) {
            throw refusal("a signer's certificate is neither in it nor among the untrusted ones");
        }
        for (MemorySegment signerInfo : signerInfos) {
            MemorySegment certificate = call.pointerCell();
            MemorySegment digest = call.pointerCell();
            CMS_SignerInfo_get0_algs(signerInfo, NULL, certificate, digest, NULL);
            requireInContext(call, digest.get(ADDRESS, 0), Trust.of(verifier).context());
            MemorySegment attempt = Trust.begin(call, verifier, certificate.get(ADDRESS, 0), untrusted, NULL);
            X509_STORE_CTX_set0_crls(attempt, withOwnCrls(call, attempt, Stacks.members(crls)));
            call.check(X509_STORE_CTX_set_default(attempt, call.string("smime_sign")), "set the purpose");
            if (emailAddress != null) {
                call.check(
                        X509_VERIFY_PARAM_set1_email(X509_STORE_CTX_get0_param(attempt), call.string(emailAddress), 0),
                        "expect the address");
            }
            Optional<Instant> time = signingTime(signerInfo);
            found.accept(new SignedMessage.Signer(Trust.of(verifier).verify(call, attempt, null), time));
            checkAttributes(call, signerInfo);
        }
    }

    void checkContent(InputStream content) throws IOException {
        try (Pipeline digests = Call.get(call -> Pipeline.discarding(call, message::filters, VERIFY))) {
            Pipeline.copy(content, digests);
            for (MemorySegment signerInfo : signerInfos) {
                Call.run(call ->
                        call.check(CMS_SignerInfo_verify_content(signerInfo, digests.head()), "verify the content"));
            }
        }
    }

    String contentType() {
        return Call.get(call -> Temporaries.dotted(call, CMS_get0_eContentType(message.pointer())));
    }

    /**
     * OpenSSL looks in its store only if none of these CRLs will do, so a revoked signer could send one from before the
     * revocation. Given both, it takes the newer, or else the first.
     */
    private static MemorySegment withOwnCrls(Call call, MemorySegment attempt, List<MemorySegment> carried)
            throws OpenSslException {
        Set<MemorySegment> all = new LinkedHashSet<>();
        for (MemorySegment crl : carried) {
            MemorySegment own = X509_STORE_CTX_get1_crls(attempt, X509_CRL_get_issuer(crl));
            all.addAll(Stacks.members(Temporaries.ownStack(call, own, pki_h::X509_CRL_free)));
        }
        Shortage.check(call, "look for CRLs");
        all.addAll(carried);
        return Temporaries.stack(call, List.copyOf(all));
    }

    // OpenSSL turns to the system's context for a digest that a private one lacks.
    private static void requireInContext(Call call, MemorySegment algorithm, LibraryContext context)
            throws OpenSslException {
        if (!context.equals(LibraryContext.system())) {
            MemorySegment oid = call.pointerCell();
            X509_ALGOR_get0(oid, NULL, NULL, algorithm);
            var _ = Algorithms.digest(call, context, Temporaries.dotted(call, oid.get(ADDRESS, 0)));
        }
    }

    private void checkAttributes(Call call, MemorySegment signerInfo) throws OpenSslException {
        // RFC 5652 protects the content's type by an attribute, which OpenSSL never compares.
        MemorySegment signedType = OBJ_nid2obj(NID_pkcs7_data());
        if (CMS_signed_get_attr_count(signerInfo) >= 0) {
            call.check(CMS_SignerInfo_verify(signerInfo), "verify the signature");
            signedType = attribute(signerInfo, NID_pkcs9_contentType(), V_ASN1_OBJECT());
        }
        if (signedType.address() == 0 || OBJ_cmp(signedType, CMS_get0_eContentType(message.pointer())) != 0) {
            throw refusal("the type of its content is not the one that was signed");
        }
    }

    // A call of its own, which drops the error that asking for the wrong kind of time leaves.
    private static Optional<Instant> signingTime(MemorySegment signerInfo) throws OpenSslException {
        try {
            return Call.get(_ -> Stream.of(V_ASN1_UTCTIME(), V_ASN1_GENERALIZEDTIME())
                    .map(type -> attribute(signerInfo, NID_pkcs9_signingTime(), type))
                    .filter(time -> time.address() != 0)
                    .findFirst()
                    .map(Asn1::time));
        } catch (UncheckedIOException e) {
            throw (OpenSslException) refusal("its signing time cannot be read").initCause(e);
        }
    }

    private static MemorySegment attribute(MemorySegment signerInfo, int nid, int type) {
        return CMS_signed_get0_data_by_OBJ(signerInfo, OBJ_nid2obj(nid), EXACTLY_ONE, type);
    }
}
