package org.libcrypto4j.internal.x509;

import static java.lang.foreign.MemorySegment.NULL;
import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static org.libcrypto4j.bindings.verify_h.ASN1_item_d2i_ex;
import static org.libcrypto4j.bindings.verify_h.OCSP_BASICRESP_it;
import static org.libcrypto4j.bindings.verify_h.OCSP_NOEXPLICIT;
import static org.libcrypto4j.bindings.verify_h.OCSP_RESPONSE_STATUS_SUCCESSFUL;
import static org.libcrypto4j.bindings.verify_h.OCSP_basic_verify;
import static org.libcrypto4j.bindings.verify_h.OCSP_cert_to_id;
import static org.libcrypto4j.bindings.verify_h.OCSP_check_nonce;
import static org.libcrypto4j.bindings.verify_h.OCSP_resp_find_status;
import static org.libcrypto4j.bindings.verify_h.OCSP_response_status;
import static org.libcrypto4j.bindings.verify_h.OCSP_response_status_str;
import static org.libcrypto4j.bindings.verify_h.V_OCSP_CERTSTATUS_GOOD;
import static org.libcrypto4j.bindings.verify_h.V_OCSP_CERTSTATUS_REVOKED;
import static org.libcrypto4j.bindings.verify_h.X509_STORE_CTX_get0_chain;
import static org.libcrypto4j.bindings.verify_h.X509_STORE_CTX_get0_param;
import static org.libcrypto4j.bindings.verify_h.X509_STORE_add_cert;
import static org.libcrypto4j.bindings.verify_h.X509_STORE_get0_param;
import static org.libcrypto4j.bindings.verify_h.X509_STORE_new;
import static org.libcrypto4j.bindings.verify_h.X509_STORE_set_flags;
import static org.libcrypto4j.bindings.verify_h.X509_VERIFY_PARAM_get_auth_level;
import static org.libcrypto4j.bindings.verify_h.X509_VERIFY_PARAM_get_flags;
import static org.libcrypto4j.bindings.verify_h.X509_VERIFY_PARAM_get_time;
import static org.libcrypto4j.bindings.verify_h.X509_VERIFY_PARAM_set_auth_level;
import static org.libcrypto4j.bindings.verify_h.X509_VERIFY_PARAM_set_time;
import static org.libcrypto4j.bindings.verify_h.X509_V_ERR_CERT_REVOKED;
import static org.libcrypto4j.bindings.verify_h.X509_V_ERR_OCSP_CERT_UNKNOWN;
import static org.libcrypto4j.bindings.verify_h.X509_V_ERR_OCSP_VERIFY_FAILED;
import static org.libcrypto4j.bindings.verify_h.X509_V_FLAG_PARTIAL_CHAIN;
import static org.libcrypto4j.bindings.verify_h.X509_V_FLAG_USE_CHECK_TIME;

import java.io.UncheckedIOException;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.verify_h;
import org.libcrypto4j.internal.Algorithms;
import org.libcrypto4j.internal.CStrings;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.asn1.Asn1;
import org.libcrypto4j.internal.asn1.Der;
import org.libcrypto4j.internal.asn1.Stacks;

/** An OCSP response as the caller gave it, and the check of what it says about one certificate. */
public final class OcspResponse {
    /** For clocks that differ, as {@code openssl ocsp} allows. */
    private static final Duration LEEWAY = Duration.ofMinutes(5);

    private static final List<String> IDENTIFIER_DIGESTS = List.of("SHA1", "SHA256", "SHA384", "SHA512");

    private static final Objection ELSEWHERE =
            new Objection(X509_V_ERR_OCSP_VERIFY_FAILED(), "the response is about another certificate");

    private final byte[] der;
    private final byte @Nullable [] request;

    /** Why a response does not clear its certificate, with an {@code X509_V_ERR_*} number. */
    public record Objection(int code, String detail) {}

    private record Entry(int status, MemorySegment thisUpdate, MemorySegment nextUpdate) {}

    /** With the request's DER, the response must repeat its nonce. */
    public OcspResponse(byte[] der, byte @Nullable [] request) {
        this.der = der.clone();
        this.request = request;
    }

    /** Judges one certificate of a chain that has passed. One response must clear it, and none say that it is revoked. */
    public static Optional<Objection> checkAmong(
            List<OcspResponse> responses, Call call, LibraryContext context, MemorySegment attempt, int depth) {
        boolean isCleared = false;
        Objection nearest = ELSEWHERE;
        for (OcspResponse response : responses) {
            Optional<Objection> objection = response.check(call, context, attempt, depth);
            if (objection.isEmpty()) {
                isCleared = true;
            } else if (objection.get().code == X509_V_ERR_CERT_REVOKED()) {
                return objection;
            } else if (!objection.get().equals(ELSEWHERE)) {
                nearest = objection.get();
            }
        }
        return isCleared ? Optional.empty() : Optional.of(nearest);
    }

    /** Judges the leaf of an {@code X509_STORE_CTX} whose chain has passed. */
    public Optional<Objection> check(Call call, LibraryContext context, MemorySegment attempt) {
        return check(call, context, attempt, 0);
    }

    private Optional<Objection> check(Call call, LibraryContext context, MemorySegment attempt, int depth) {
        List<MemorySegment> chain = Stacks.members(X509_STORE_CTX_get0_chain(attempt));
        MemorySegment issuer = chain.get(Math.min(depth + 1, chain.size() - 1));
        MemorySegment settings = X509_STORE_CTX_get0_param(attempt);
        Instant time = (X509_VERIFY_PARAM_get_flags(settings) & X509_V_FLAG_USE_CHECK_TIME()) == 0
                ? Instant.now()
                : Instant.ofEpochSecond(X509_VERIFY_PARAM_get_time(settings));
        try {
            MemorySegment response = open(call, context);
            Optional<Entry> entry = find(call, context, response, chain.get(depth), issuer);
            if (entry.isEmpty()) {
                return Optional.of(ELSEWHERE);
            }
            requireSigner(call, response, issuer, time, X509_VERIFY_PARAM_get_auth_level(settings));
            if (request != null && !repeatsNonce(call, response, request)) {
                return unusable("the response does not repeat the request's nonce");
            }
            return judge(entry.get(), time);
        } catch (OpenSslException e) {
            return unusable(e);
        } catch (UncheckedIOException e) {
            return unusable((OpenSslException) Objects.requireNonNull(e.getCause()));
        } catch (Der.MalformedException e) {
            return unusable(e.checked());
        }
    }

    private MemorySegment open(Call call, LibraryContext context) throws OpenSslException {
        MemorySegment envelope =
                Temporaries.parse(call, der, verify_h::d2i_OCSP_RESPONSE, verify_h::OCSP_RESPONSE_free, "response");
        int status = OCSP_response_status(envelope);
        if (status != OCSP_RESPONSE_STATUS_SUCCESSFUL()) {
            throw new OpenSslException(
                    "the responder answered " + CStrings.read(OCSP_response_status_str(status)), List.of());
        }
        // OCSP_response_get1_basic would put the responder's certificate in the system's context.
        return Temporaries.parse(
                call,
                Der.of(der).child(1).child(0).child(1).content(),
                (object, input, length) ->
                        ASN1_item_d2i_ex(object, input, length, OCSP_BASICRESP_it(), context.segment(), NULL),
                verify_h::OCSP_BASICRESP_free,
                "response");
    }

    // The verifier's own store would hold the responder to the leaf's purpose, policies and CRLs.
    private static void requireSigner(Call call, MemorySegment response, MemorySegment issuer, Instant time, int level)
            throws OpenSslException {
        MemorySegment store = call.own(call.check(X509_STORE_new(), "create a store"), verify_h::X509_STORE_free);
        call.check(X509_STORE_add_cert(store, issuer), "trust the issuer");
        X509_STORE_set_flags(store, X509_V_FLAG_PARTIAL_CHAIN());
        X509_VERIFY_PARAM_set_time(X509_STORE_get0_param(store), time.getEpochSecond());
        X509_VERIFY_PARAM_set_auth_level(X509_STORE_get0_param(store), level);
        call.check(
                OCSP_basic_verify(response, Temporaries.stack(call, List.of(issuer)), store, OCSP_NOEXPLICIT()),
                "verify that the issuer or its responder signed the response");
    }

    private static boolean repeatsNonce(Call call, MemorySegment response, byte[] request) throws OpenSslException {
        MemorySegment asked =
                Temporaries.parse(call, request, verify_h::d2i_OCSP_REQUEST, verify_h::OCSP_REQUEST_free, "request");
        return OCSP_check_nonce(asked, response) > 0;
    }

    private static Optional<Entry> find(
            Call call, LibraryContext context, MemorySegment response, MemorySegment subject, MemorySegment issuer)
            throws OpenSslException {
        MemorySegment status = call.allocate(JAVA_INT);
        MemorySegment thisUpdate = call.pointerCell();
        MemorySegment nextUpdate = call.pointerCell();
        for (String digest : IDENTIFIER_DIGESTS) {
            MemorySegment identifier = OCSP_cert_to_id(Algorithms.digest(call, context, digest), subject, issuer);
            call.own(call.check(identifier, "identify the certificate"), verify_h::OCSP_CERTID_free);
            if (OCSP_resp_find_status(response, identifier, status, NULL, NULL, thisUpdate, nextUpdate) == 1) {
                return Optional.of(
                        new Entry(status.get(JAVA_INT, 0), thisUpdate.get(ADDRESS, 0), nextUpdate.get(ADDRESS, 0)));
            }
        }
        return Optional.empty();
    }

    // OCSP_check_validity knows only the present, and would take a response without an end for ever.
    private static Optional<Objection> judge(Entry entry, Instant time) {
        int status = entry.status;
        Instant start = Asn1.time(entry.thisUpdate);
        Instant end = entry.nextUpdate.address() == 0 ? start : Asn1.time(entry.nextUpdate);
        if (status == V_OCSP_CERTSTATUS_REVOKED()) {
            return Optional.of(new Objection(X509_V_ERR_CERT_REVOKED(), "by the OCSP response of " + start));
        }
        if (end.isBefore(start) || time.isBefore(start.minus(LEEWAY)) || time.isAfter(end.plus(LEEWAY))) {
            return unusable("the response holds from " + start + " to " + end);
        }
        return status == V_OCSP_CERTSTATUS_GOOD()
                ? Optional.empty()
                : Optional.of(new Objection(X509_V_ERR_OCSP_CERT_UNKNOWN(), "the responder does not know it"));
    }

    // A callback that lets unusable responses pass must not be shown a lack of memory as one.
    private static Optional<Objection> unusable(OpenSslException failure) {
        Shortage.require(failure.errors(), "check the OCSP response");
        return unusable(String.valueOf(failure.getMessage()));
    }

    private static Optional<Objection> unusable(String detail) {
        return Optional.of(new Objection(X509_V_ERR_OCSP_VERIFY_FAILED(), detail));
    }
}
