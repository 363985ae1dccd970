package org.libcrypto4j.cms;

import static java.lang.foreign.MemorySegment.NULL;
import static org.libcrypto4j.bindings.cmp_h.OBJ_length;
import static org.libcrypto4j.bindings.cms_h.CMS_DETACHED;
import static org.libcrypto4j.bindings.cms_h.CMS_KEY_PARAM;
import static org.libcrypto4j.bindings.cms_h.CMS_NOCERTS;
import static org.libcrypto4j.bindings.cms_h.CMS_PARTIAL;
import static org.libcrypto4j.bindings.cms_h.CMS_add1_cert;
import static org.libcrypto4j.bindings.cms_h.CMS_add1_signer;
import static org.libcrypto4j.bindings.cms_h.CMS_sign_ex;
import static org.libcrypto4j.bindings.cms_h.EVP_MD_get_type;
import static org.libcrypto4j.bindings.cms_h.OBJ_nid2obj;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.internal.Algorithms;
import org.libcrypto4j.internal.CStrings;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.x509.Shortage;
import org.libcrypto4j.internal.x509.Signing;
import org.libcrypto4j.internal.x509.Temporaries;
import org.libcrypto4j.pki.Certificate;
import org.libcrypto4j.pki.Key;

/**
 * Signs content, by {@code CMS_sign_ex}. By default the message holds the content, byte for byte, and is DER; above
 * 8 MiB it is {@linkplain #streaming() streamed}, so that memory stays flat.
 *
 * {@snippet :
 * try (Bio content = FileBio.read(path); Bio signature = FileBio.write(Path.of(path + ".p7s"))) {
 *     CmsSigner.of(key, chain).detached().sign(content, signature);
 * }
 * }
 */
public final class CmsSigner extends CmsWriter<CmsSigner> {
    private static final String SIGN = "sign the content";

    private List<Identity> identities = List.of();
    private @Nullable String digest;
    private boolean isDetached;

    private record Identity(Key key, List<Certificate> chain) {}

    private CmsSigner() {}

    /**
     * Creates a signer.
     *
     * @param key a private key, which may stay in a token
     * @param chain the key's certificate, then any others that the message is to carry
     * @return the signer
     */
    public static CmsSigner of(Key key, List<Certificate> chain) {
        return new CmsSigner().and(key, chain);
    }

    /**
     * Adds a further signature, by {@code CMS_add1_signer}.
     *
     * @param key a private key
     * @param chain the key's certificate, then any others that the message is to carry
     * @return this signer
     */
    public CmsSigner and(Key key, List<Certificate> chain) {
        Identity added = new Identity(key, List.copyOf(chain));
        if (added.chain.isEmpty()) {
            throw new IllegalArgumentException("A signer needs a certificate");
        }
        Signing.requirePair(key, added.chain.getFirst());
        identities = Stream.concat(identities.stream(), Stream.of(added)).toList();
        return this;
    }

    /**
     * Leaves the content out of the signature. In S/MIME it is then the first part of the message.
     *
     * @return this signer
     */
    public CmsSigner detached() {
        isDetached = true;
        return this;
    }

    /**
     * Sets the digest of every signature.
     *
     * @param name by default SHA-256, or what suits a larger curve or a key such as Ed25519
     * @return this signer
     */
    public CmsSigner digest(String name) {
        digest = CStrings.withoutNul(name);
        return this;
    }

    /**
     * Signs all that a BIO gives. Nothing is signed unless it is read to its end.
     *
     * @param content any BIO or chain
     * @param sink gets the message, and is flushed as {@link Bio#outputStream()} flushes
     * @throws IOException if either BIO fails or would block, the content is over a limit that was set, or a key cannot sign
     */
    public void sign(Bio content, Bio sink) throws IOException {
        write(content, sink);
    }

    /**
     * Signs bytes.
     *
     * @param content the content
     * @return the message
     * @throws IOException if the content is over a limit that was set, or a key cannot sign
     */
    public byte[] sign(byte[] content) throws IOException {
        return write(content);
    }

    @Override
    void write(InputStream content, OutputStream sink) throws IOException {
        int flags = CMS_PARTIAL() | CMS_DETACHED();
        List<Key> keys = identities.stream().map(Identity::key).toList();
        try (Message message = new Message(Call.get(call -> call.check(
                CMS_sign_ex(NULL, NULL, NULL, NULL, flags, context.segment(), Signing.query(call, context, keys)),
                SIGN)))) {
            List<String> digests = Call.get(call -> addSigners(call, message.pointer()));
            if (!isDetached) {
                enclose(message, content, Framing.of(sink, format, "signed-data"), SIGN);
            } else if (format == CmsFormat.SMIME) {
                Framing framing = Framing.multipart(sink, digests);
                OutputStream firstPart = framing.beginContent();
                detach(
                        message,
                        content,
                        Call.get(call -> Pipeline.into(firstPart, call, message::filters, SIGN)),
                        framing);
            } else {
                Framing framing = Framing.of(sink, format, "signed-data");
                detach(message, content, Call.get(call -> Pipeline.discarding(call, message::filters, SIGN)), framing);
            }
        }
    }

    private static void detach(Message message, InputStream content, Pipeline digests, Framing framing)
            throws IOException {
        try (digests) {
            Pipeline.copy(content, digests);
            byte[] der = message.complete(digests, SIGN);
            framing.write(out -> out.write(der));
        }
    }

    /** Gives the object identifiers of the digests. */
    private List<String> addSigners(Call call, MemorySegment message) throws OpenSslException {
        List<String> digests = new ArrayList<>();
        Set<Certificate> carried = new LinkedHashSet<>();
        for (Identity identity : identities) {
            digests.add(addSigner(call, message, identity));
            carried.addAll(identity.chain);
        }
        // Added here, as 3.0 refuses a certificate that two chains share.
        for (Certificate certificate : carried) {
            call.check(CMS_add1_cert(message, call.use(certificate)), "add a certificate");
        }
        Shortage.check(call, SIGN);
        return digests;
    }

    private String addSigner(Call call, MemorySegment message, Identity identity) throws OpenSslException {
        String chosen = digest;
        // A key that signs whole messages still needs a digest of the content: RFC 8419.
        String name =
                chosen != null ? chosen : Signing.digestFor(call, identity.key).orElse("SHA512");
        MemorySegment algorithm = Algorithms.digest(call, context, name);
        call.check(OBJ_length(OBJ_nid2obj(EVP_MD_get_type(algorithm))), "find an object identifier for " + name);
        MemorySegment key = call.use(identity.key);
        // Without the key's parameters, OpenSSL would label a PSS signature as PKCS#1 v1.5.
        int flags = CMS_PARTIAL() | CMS_NOCERTS() | (Signing.is(key, "RSA-PSS") ? CMS_KEY_PARAM() : 0);
        call.check(
                CMS_add1_signer(message, call.use(identity.chain.getFirst()), key, algorithm, flags),
                "sign with the " + identity.key.algorithm() + " key and " + name);
        return Temporaries.dotted(call, OBJ_nid2obj(EVP_MD_get_type(algorithm)));
    }
}
