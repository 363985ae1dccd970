package org.libcrypto4j.x509;

import static org.libcrypto4j.bindings.verify_h.X509_STORE_CTX_get0_param;
import static org.libcrypto4j.bindings.verify_h.X509_VERIFY_PARAM_set1_email;
import static org.libcrypto4j.bindings.verify_h.X509_VERIFY_PARAM_set1_host;
import static org.libcrypto4j.bindings.verify_h.X509_VERIFY_PARAM_set1_ip;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.net.InetAddress;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.asn1.Stacks;
import org.libcrypto4j.internal.x509.Names;
import org.libcrypto4j.internal.x509.OcspResponse;
import org.libcrypto4j.internal.x509.Trust;
import org.libcrypto4j.pki.Certificate;
import org.libcrypto4j.pki.Crl;

/**
 * One certificate to verify, with what came with it and the names that it must have.
 *
 * {@snippet :
 * verifier.verify(VerificationRequest.of(bundle.chain()).dnsName("example.org")).close();
 * }
 *
 * <p>A request is immutable: each method gives a changed copy. Its handles stay yours, and must be open when it is used.
 */
public final class VerificationRequest {
    private final Certificate leaf;
    private final List<Consumer<Parts>> settings;

    /** What the settings add up to. */
    private static final class Parts {
        final List<Certificate> untrusted = new ArrayList<>();
        final List<Crl> crls = new ArrayList<>();

        @Nullable
        String dnsName;

        @Nullable
        String emailAddress;

        @Nullable
        InetAddress address;

        @Nullable
        OcspResponse status;

        @Nullable
        List<OcspResponse> statuses;
    }

    private VerificationRequest(Certificate leaf, List<Consumer<Parts>> settings) {
        this.leaf = Objects.requireNonNull(leaf);
        this.settings = settings;
    }

    /**
     * Creates a request for one certificate.
     *
     * @param leaf the certificate
     * @return the request
     */
    public static VerificationRequest of(Certificate leaf) {
        return new VerificationRequest(leaf, List.of());
    }

    /**
     * Creates a request for a chain, as a peer or a file gives it.
     *
     * @param chain the certificate to verify, then {@linkplain #intermediates intermediates} in any order
     * @return the request
     */
    public static VerificationRequest of(List<Certificate> chain) {
        if (chain.isEmpty()) {
            throw new IllegalArgumentException("A chain needs a certificate");
        }
        return of(chain.getFirst()).intermediates(chain.subList(1, chain.size()));
    }

    /**
     * Adds certificates that may complete the chain but are not trusted, as {@code -untrusted} does.
     *
     * @param certificates possible issuers, which gain no trust by this
     * @return the changed request
     */
    public VerificationRequest intermediates(Collection<Certificate> certificates) {
        List<Certificate> copy = List.copyOf(certificates);
        return with(parts -> parts.untrusted.addAll(copy));
    }

    /**
     * Adds CRLs, by {@code X509_STORE_CTX_set0_crls}. As with {@code -CRLfile}, one that is current is used in place of
     * the verifier's own, even of a newer one, so take none from the party that you verify. A verifier that does not
     * {@linkplain Verifier.Builder#requireCrlForLeaf() check CRLs} refuses the request, as it would ignore them.
     *
     * @param crls the lists, each of which counts only if its issuer signed it
     * @return the changed request
     */
    public VerificationRequest crls(Collection<Crl> crls) {
        List<Crl> copy = List.copyOf(crls);
        return with(parts -> parts.crls.addAll(copy));
    }

    /**
     * Requires a host name, by {@code X509_VERIFY_PARAM_set1_host}.
     *
     * @param name in ASCII, and without a dot at its start, which OpenSSL would take for "any subdomain"
     * @return the changed request
     */
    public VerificationRequest dnsName(String name) {
        if (Names.requireAscii(name).startsWith(".")) {
            throw new IllegalArgumentException("Not a host name: " + name);
        }
        return with(parts -> parts.dnsName = name);
    }

    /**
     * Requires an IP address, by {@code X509_VERIFY_PARAM_set1_ip}.
     *
     * @param address of version 4 or 6
     * @return the changed request
     */
    public VerificationRequest ipAddress(InetAddress address) {
        Objects.requireNonNull(address);
        return with(parts -> parts.address = address);
    }

    /**
     * Requires an email address, by {@code X509_VERIFY_PARAM_set1_email}.
     *
     * @param address in ASCII
     * @return the changed request
     */
    public VerificationRequest emailAddress(String address) {
        Names.requireAscii(address);
        return with(parts -> parts.emailAddress = address);
    }

    /**
     * Requires that an OCSP response says the leaf is good, by {@code OCSP_basic_verify}. The leaf's issuer, or a
     * responder that it named, must have signed it. It must be current to within five minutes; one without a next
     * update counts only that long after it was made.
     *
     * @param der the response, as a responder sent it or a server stapled it
     * @return the changed request
     */
    public VerificationRequest ocspResponse(byte[] der) {
        OcspResponse status = new OcspResponse(der, null);
        return with(parts -> parts.status = status);
    }

    /**
     * As {@link #ocspResponse(byte[])}, and requires the request's nonce if it has one, by {@code OCSP_check_nonce}.
     *
     * @param der the response
     * @param request what it answers
     * @return the changed request
     */
    public VerificationRequest ocspResponse(byte[] der, OcspRequest request) {
        OcspResponse status = new OcspResponse(der, request.toDer());
        return with(parts -> parts.status = status);
    }

    /**
     * Requires of every certificate below the anchor what {@link #ocspResponse(byte[])} does of the leaf. One response
     * must say that it is good, and none that it is revoked.
     *
     * @param responses DER, in any order
     * @return the changed request
     */
    public VerificationRequest ocspResponsesForChain(Collection<byte[]> responses) {
        List<OcspResponse> statuses =
                responses.stream().map(der -> new OcspResponse(der, null)).toList();
        return with(parts -> parts.statuses = statuses);
    }

    VerifiedChain run(Call call, Verifier verifier, ChainCheck check) throws IOException {
        Parts parts = new Parts();
        settings.forEach(setting -> setting.accept(parts));
        MemorySegment attempt = Trust.begin(
                call, verifier, call.use(leaf), Stacks.of(call, parts.untrusted), Stacks.of(call, parts.crls));
        MemorySegment checks = X509_STORE_CTX_get0_param(attempt);
        if (!parts.crls.isEmpty()) {
            Verifier.requireCrlCheck(checks);
        }
        if (parts.dnsName != null) {
            call.check(X509_VERIFY_PARAM_set1_host(checks, call.string(parts.dnsName), 0), "expect the name");
        }
        if (parts.emailAddress != null) {
            call.check(X509_VERIFY_PARAM_set1_email(checks, call.string(parts.emailAddress), 0), "expect the address");
        }
        if (parts.address != null) {
            MemorySegment address = call.bytes(parts.address.getAddress());
            call.check(X509_VERIFY_PARAM_set1_ip(checks, address, address.byteSize()), "expect the address");
        }
        return check.verify(call, attempt, parts.status, parts.statuses);
    }

    private VerificationRequest with(Consumer<Parts> setting) {
        List<Consumer<Parts>> changed = new ArrayList<>(settings);
        changed.add(setting);
        return new VerificationRequest(leaf, changed);
    }
}
