package org.libcrypto4j.x509;

import static java.lang.foreign.MemorySegment.NULL;
import static org.libcrypto4j.bindings.pki_h.X509_REQ_get_subject_name;
import static org.libcrypto4j.bindings.x509_h.X509_REQ_get0_pubkey;
import static org.libcrypto4j.bindings.x509_h.X509_REQ_get_extensions;
import static org.libcrypto4j.bindings.x509_h.X509_REQ_verify_ex;

import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.x509_h;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.asn1.Asn1;
import org.libcrypto4j.internal.asn1.Der;
import org.libcrypto4j.internal.asn1.Stacks;
import org.libcrypto4j.internal.x509.Shortage;
import org.libcrypto4j.pki.CertificateRequest;
import org.libcrypto4j.pki.Key;

/** Whom a certificate is for: a key alone, or a request. Each pointer lasts until the call ends. */
sealed interface Applicant {
    MemorySegment key(Call call, LibraryContext context) throws OpenSslException;

    /** The {@code X509_NAME} asked for, or {@code NULL}. */
    default MemorySegment subject(Call call) {
        return NULL;
    }

    /** The alternative names asked for, each as DER. */
    default List<byte[]> alternativeNames(Call call) throws OpenSslException {
        return List.of();
    }

    record Bare(Key handle) implements Applicant {
        @Override
        public MemorySegment key(Call call, LibraryContext context) {
            return call.use(handle);
        }
    }

    record Requesting(CertificateRequest request) implements Applicant {
        @Override
        public MemorySegment key(Call call, LibraryContext context) throws OpenSslException {
            MemorySegment pointer = call.use(request);
            MemorySegment key = call.check(X509_REQ_get0_pubkey(pointer), "read the request's key");
            call.check(X509_REQ_verify_ex(pointer, key, context.segment(), NULL), "verify the request's signature");
            return key;
        }

        @Override
        public MemorySegment subject(Call call) {
            return X509_REQ_get_subject_name(call.use(request));
        }

        @Override
        public List<byte[]> alternativeNames(Call call) throws OpenSslException {
            MemorySegment asked =
                    call.check(X509_REQ_get_extensions(call.use(request)), "read the request's extensions");
            byte[] wanted = Extensions.oid("subjectAltName");
            try {
                return Stacks.take(
                                asked,
                                extension -> Asn1.encode(extension, x509_h::i2d_X509_EXTENSION),
                                x509_h::X509_EXTENSION_free)
                        .stream()
                        .map(extension -> Der.of(extension).fields())
                        .filter(fields -> Arrays.equals(fields.getFirst().encoded(), wanted))
                        .flatMap(fields -> names(fields.getLast().content()))
                        .toList();
            } catch (Der.MalformedException e) {
                throw e.checked();
            }
        }

        // OpenSSL's parser, so that a request cannot have bytes signed that are not names.
        private static Stream<byte[]> names(byte[] der) {
            Call.run(call -> {
                MemorySegment parsed = Asn1.tryParse(call, x509_h::d2i_GENERAL_NAMES, x509_h::GENERAL_NAMES_free, der);
                if (call.own(parsed, x509_h::GENERAL_NAMES_free).address() == 0) {
                    Shortage.require(call, "read the request's alternative names");
                    throw new Der.MalformedException("the request's alternative names cannot be read");
                }
            });
            return Der.of(der).fields().stream().map(Der::encoded);
        }
    }
}
