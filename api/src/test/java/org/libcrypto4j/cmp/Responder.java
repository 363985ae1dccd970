package org.libcrypto4j.cmp;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.math.BigInteger;
import java.security.cert.CertificateException;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CopyOnWriteArrayList;
import org.bouncycastle.asn1.ASN1Integer;
import org.bouncycastle.asn1.DERNull;
import org.bouncycastle.asn1.cmp.CMPCertificate;
import org.bouncycastle.asn1.cmp.CertConfirmContent;
import org.bouncycastle.asn1.cmp.CertOrEncCert;
import org.bouncycastle.asn1.cmp.CertRepMessage;
import org.bouncycastle.asn1.cmp.CertResponse;
import org.bouncycastle.asn1.cmp.CertifiedKeyPair;
import org.bouncycastle.asn1.cmp.GenMsgContent;
import org.bouncycastle.asn1.cmp.GenRepContent;
import org.bouncycastle.asn1.cmp.PKIBody;
import org.bouncycastle.asn1.cmp.PKIHeader;
import org.bouncycastle.asn1.cmp.PKIMessage;
import org.bouncycastle.asn1.cmp.PKIStatus;
import org.bouncycastle.asn1.cmp.PKIStatusInfo;
import org.bouncycastle.asn1.cmp.PollRepContent;
import org.bouncycastle.asn1.cmp.PollReqContent;
import org.bouncycastle.asn1.cmp.RevRepContentBuilder;
import org.bouncycastle.asn1.cmp.RevReqContent;
import org.bouncycastle.asn1.crmf.CertReqMessages;
import org.bouncycastle.asn1.crmf.CertReqMsg;
import org.bouncycastle.asn1.crmf.CertTemplate;
import org.bouncycastle.asn1.pkcs.CertificationRequest;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.asn1.x509.GeneralName;
import org.bouncycastle.cert.X509CertificateHolder;
import org.bouncycastle.cert.cmp.CMPException;
import org.bouncycastle.cert.cmp.GeneralPKIMessage;
import org.bouncycastle.cert.cmp.ProtectedPKIMessage;
import org.bouncycastle.cert.cmp.ProtectedPKIMessageBuilder;
import org.bouncycastle.cert.crmf.CRMFException;
import org.bouncycastle.cert.crmf.PKMACBuilder;
import org.bouncycastle.cert.crmf.jcajce.JcePKMACValuesCalculator;
import org.bouncycastle.jce.provider.BouncyCastleProvider;
import org.bouncycastle.operator.OperatorCreationException;
import org.bouncycastle.operator.jcajce.JcaContentVerifierProviderBuilder;
import org.jspecify.annotations.Nullable;

/** A CMP server that owes nothing to OpenSSL. It checks each request's protection, and keeps the requests. */
final class Responder implements CmpTransport {
    private static final BouncyCastleProvider PROVIDER = new BouncyCastleProvider();

    final List<PKIMessage> requests = new CopyOnWriteArrayList<>();

    volatile X500Name sender = Party.SERVER.holder().getSubject();
    volatile @Nullable PKIBody fixedAnswer;

    /** How often to answer a poll with "later", and after how many seconds. Polling is off at 0. */
    volatile int polls;

    volatile int checkAfter;

    private volatile @Nullable PKIBody delayed;

    CmpClient.Builder client() {
        return CmpClient.builder(this).credentials(Party.secret()).logLevel(System.Logger.Level.OFF);
    }

    List<Integer> types() {
        return requests.stream().map(request -> request.getBody().getType()).toList();
    }

    /** The last certificate request. */
    CertReqMsg certificateRequest() {
        return requests.reversed().stream()
                .map(request -> request.getBody().getContent())
                .filter(CertReqMessages.class::isInstance)
                .map(content -> ((CertReqMessages) content).toCertReqMsgArray()[0])
                .findFirst()
                .orElseThrow();
    }

    CertTemplate template() {
        return certificateRequest().getCertReq().getCertTemplate();
    }

    /** What the client said in its last message, a confirmation. */
    PKIStatusInfo confirmation() {
        return ((CertConfirmContent) requests.getLast().getBody().getContent()).toCertStatusArray()[0].getStatusInfo();
    }

    @Override
    public byte[] exchange(byte[] der) throws IOException {
        try {
            ProtectedPKIMessage request = new ProtectedPKIMessage(new GeneralPKIMessage(der));
            requests.add(request.toASN1Structure());
            assertThat(isAuthentic(request)).as("the request's protection").isTrue();
            PKIHeader header = request.getHeader();
            ProtectedPKIMessageBuilder response = new ProtectedPKIMessageBuilder(
                            new GeneralName(sender), header.getSender())
                    .setTransactionID(header.getTransactionID().getOctets())
                    .setRecipNonce(header.getSenderNonce().getOctets())
                    .setSenderNonce(new byte[16])
                    .setBody(fixedAnswer != null ? fixedAnswer : answer(request.getBody()))
                    .addCMPCertificate(Party.SERVER.holder())
                    .addCMPCertificate(Party.ISSUER.holder());
            return (request.hasPasswordBasedMacProtection()
                            ? response.build(mac().build(Party.SECRET.toCharArray()))
                            : response.build(Party.signer(Party.SERVER.pair())))
                    .toASN1Structure()
                    .getEncoded();
        } catch (CMPException | CRMFException | OperatorCreationException | CertificateException e) {
            throw new AssertionError(e);
        }
    }

    private static boolean isAuthentic(ProtectedPKIMessage request)
            throws CMPException, OperatorCreationException, CertificateException {
        return request.hasPasswordBasedMacProtection()
                ? request.verify(mac(), Party.SECRET.toCharArray())
                : request.verify(new JcaContentVerifierProviderBuilder().build(request.getCertificates()[0]));
    }

    private static PKMACBuilder mac() {
        return new PKMACBuilder(new JcePKMACValuesCalculator().setProvider(PROVIDER));
    }

    private PKIBody answer(PKIBody request) throws IOException {
        return switch (request.getContent()) {
            case CertReqMessages messages -> {
                CertTemplate template =
                        messages.toCertReqMsgArray()[0].getCertReq().getCertTemplate();
                X500Name subject = template.getSubject() == null ? new X500Name("CN=Unnamed") : template.getSubject();
                yield grant(request.getType() + 1, Party.ISSUER.issue(subject, template.getPublicKey()));
            }
            case CertificationRequest csr ->
                grant(
                        PKIBody.TYPE_CERT_REP,
                        Party.ISSUER.issue(
                                csr.getCertificationRequestInfo().getSubject(),
                                csr.getCertificationRequestInfo().getSubjectPublicKeyInfo()));
            case PollReqContent poll -> poll(poll);
            case RevReqContent _ ->
                new PKIBody(
                        PKIBody.TYPE_REVOCATION_REP,
                        new RevRepContentBuilder()
                                .add(new PKIStatusInfo(PKIStatus.granted))
                                .build());
            case GenMsgContent items ->
                new PKIBody(PKIBody.TYPE_GEN_REP, new GenRepContent(items.toInfoTypeAndValueArray()));
            default -> new PKIBody(PKIBody.TYPE_CONFIRM, DERNull.INSTANCE);
        };
    }

    private PKIBody grant(int type, X509CertificateHolder certificate) {
        CertifiedKeyPair pair =
                new CertifiedKeyPair(new CertOrEncCert(new CMPCertificate(certificate.toASN1Structure())));
        CMPCertificate[] roots = {new CMPCertificate(Party.ROOT.holder().toASN1Structure())};
        CertResponse[] granted = {new CertResponse(new ASN1Integer(0), new PKIStatusInfo(PKIStatus.granted), pair, null)
        };
        PKIBody body = new PKIBody(type, new CertRepMessage(roots, granted));
        if (polls == 0) {
            return body;
        }
        delayed = body;
        CertResponse[] waiting = {new CertResponse(new ASN1Integer(0), new PKIStatusInfo(PKIStatus.waiting))};
        return new PKIBody(type, new CertRepMessage(null, waiting));
    }

    private PKIBody poll(PollReqContent poll) {
        assertThat(poll.getCertReqIdValues()).containsExactly(BigInteger.ZERO);
        if (types().stream().filter(type -> type == PKIBody.TYPE_POLL_REQ).count() > polls) {
            return Objects.requireNonNull(delayed);
        }
        return new PKIBody(PKIBody.TYPE_POLL_REP, new PollRepContent(new ASN1Integer(0), new ASN1Integer(checkAfter)));
    }
}
