package org.libcrypto4j.cms;

import static org.libcrypto4j.bindings.cms_h.CMS_AuthEnvelopedData_create_ex;
import static org.libcrypto4j.bindings.cms_h.CMS_EnvelopedData_create_ex;
import static org.libcrypto4j.bindings.cms_h.CMS_KEY_PARAM;
import static org.libcrypto4j.bindings.cms_h.CMS_RecipientInfo_get0_pkey_ctx;
import static org.libcrypto4j.bindings.cms_h.CMS_add1_recipient_cert;
import static org.libcrypto4j.bindings.cms_h.EVP_CIPHER_up_ref;
import static org.libcrypto4j.bindings.cms_h.NID_pkcs7_enveloped;
import static org.libcrypto4j.bindings.evp_h.EVP_CIPHER_free;
import static org.libcrypto4j.bindings.evp_h.EVP_CIPHER_get_flags;
import static org.libcrypto4j.bindings.evp_h.EVP_CIPHER_get_mode;
import static org.libcrypto4j.bindings.evp_h.EVP_CIPH_CBC_MODE;
import static org.libcrypto4j.bindings.evp_h.EVP_CIPH_FLAG_AEAD_CIPHER;
import static org.libcrypto4j.bindings.evp_h.EVP_CIPH_FLAG_CTS;
import static org.libcrypto4j.bindings.evp_h.EVP_CIPH_GCM_MODE;
import static org.libcrypto4j.bindings.pki_h.EVP_PKEY_CTX_ctrl_str;
import static org.libcrypto4j.bindings.pki_h.X509_get0_pubkey;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.lang.foreign.MemorySegment;
import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.internal.Algorithms;
import org.libcrypto4j.internal.CStrings;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.x509.Signing;
import org.libcrypto4j.pki.Certificate;

/**
 * Encrypts content for the holders of RSA or EC certificates. By default the message is {@code AuthEnvelopedData} with
 * AES-256-GCM, in DER; above 8 MiB it is {@linkplain #streaming() streamed}, so that memory stays flat.
 *
 * {@snippet :
 * try (Bio content = FileBio.read(path); Bio message = FileBio.write(Path.of(path + ".p7m"))) {
 *     CmsEncryptor.to(List.of(certificate)).encrypt(content, message);
 * }
 * }
 *
 * <p>As in the command, the certificates are not verified: give them to a {@code Verifier} first.
 */
public final class CmsEncryptor extends CmsWriter<CmsEncryptor> {
    private final List<Certificate> recipients;
    private String cipher = "AES-256-GCM";
    private @Nullable String oaepDigest;

    private CmsEncryptor(List<Certificate> recipients) {
        this.recipients = recipients;
    }

    /**
     * Creates an encryptor.
     *
     * @param recipients one or more, each for {@code CMS_add1_recipient_cert}
     * @return the encryptor
     */
    public static CmsEncryptor to(Collection<Certificate> recipients) {
        List<Certificate> copy = List.copyOf(recipients);
        if (copy.isEmpty()) {
            throw new IllegalArgumentException("A message needs a recipient");
        }
        return new CmsEncryptor(copy);
    }

    /**
     * Sets the cipher of the content.
     *
     * @param name one in GCM mode; or for old readers one in CBC mode, with which no one notices a changed message
     * @return this encryptor
     */
    public CmsEncryptor cipher(String name) {
        cipher = CStrings.withoutNul(name);
        return this;
    }

    /**
     * Uses OAEP for RSA recipients. The default is PKCS#1 v1.5, as in the command, which every reader knows.
     *
     * @param digest such as {@code SHA256}
     * @return this encryptor
     */
    public CmsEncryptor oaep(String digest) {
        oaepDigest = CStrings.withoutNul(digest);
        return this;
    }

    /**
     * Encrypts all that a BIO gives. The message is not completed unless it is read to its end.
     *
     * @param content any BIO or chain
     * @param sink gets the message, and is flushed as {@link Bio#outputStream()} flushes
     * @throws IOException if either BIO fails or would block, the content is over a limit that was set, or a key is of no use
     */
    public void encrypt(Bio content, Bio sink) throws IOException {
        write(content, sink);
    }

    /**
     * Encrypts bytes.
     *
     * @param content the content
     * @return the message
     * @throws IOException if the content is over a limit that was set, or a key is of no use
     */
    public byte[] encrypt(byte[] content) throws IOException {
        return write(content);
    }

    @Override
    void write(InputStream content, OutputStream sink) throws IOException {
        String name = cipher;
        String action = "encrypt with " + name;
        // The message points to the cipher without a reference of its own.
        MemorySegment algorithm = Call.get(call -> fetch(call, name));
        try (Message message = new Message(Call.get(call -> call.check(create(call, algorithm), action)))) {
            for (Certificate recipient : recipients) {
                Call.run(call -> add(call, message.pointer(), recipient));
            }
            String type = message.type() == NID_pkcs7_enveloped() ? "enveloped-data" : "authEnveloped-data";
            enclose(message, content, Framing.of(sink, format, type), action);
        } finally {
            Call.run(_ -> EVP_CIPHER_free(algorithm));
        }
    }

    // OpenSSL also writes messages in other modes, which then nothing can read.
    private MemorySegment fetch(Call call, String name) throws OpenSslException {
        MemorySegment algorithm = Algorithms.cipher(call, context, name);
        int mode = EVP_CIPHER_get_mode(algorithm);
        boolean isPlainCbc = mode == EVP_CIPH_CBC_MODE()
                && (EVP_CIPHER_get_flags(algorithm) & (EVP_CIPH_FLAG_AEAD_CIPHER() | EVP_CIPH_FLAG_CTS())) == 0;
        if (mode != EVP_CIPH_GCM_MODE() && !isPlainCbc) {
            throw new OpenSslException("Cannot encrypt with " + name + ": use a cipher in GCM or CBC mode", List.of());
        }
        call.check(EVP_CIPHER_up_ref(algorithm), "keep the cipher");
        return algorithm;
    }

    private MemorySegment create(Call call, MemorySegment algorithm) {
        MemorySegment query = Signing.query(call, context, List.of());
        return EVP_CIPHER_get_mode(algorithm) == EVP_CIPH_GCM_MODE()
                ? CMS_AuthEnvelopedData_create_ex(algorithm, context.segment(), query)
                : CMS_EnvelopedData_create_ex(algorithm, context.segment(), query);
    }

    private void add(Call call, MemorySegment message, Certificate recipient) throws OpenSslException {
        String action = "encrypt for " + recipient.subject();
        MemorySegment certificate = call.use(recipient);
        MemorySegment key = call.check(X509_get0_pubkey(certificate), action);
        if (Signing.is(key, "DH", "dhKeyAgreement")) {
            // OpenSSL would write a message that it cannot read.
            throw new OpenSslException("Cannot " + action + ": CMS takes DH keys only in X9.42's form", List.of());
        }
        MemorySegment added = call.check(CMS_add1_recipient_cert(message, certificate, CMS_KEY_PARAM()), action);
        MemorySegment operation = call.check(CMS_RecipientInfo_get0_pkey_ctx(added), action);
        String oaep = oaepDigest;
        if (Signing.is(key, "EC")) {
            // OpenSSL's default is SHA-1; RFC 8551 has every reader know this one.
            set(call, operation, "ecdh_kdf_md", "SHA256");
        } else if (oaep != null && Signing.is(key, "RSA")) {
            set(call, operation, "rsa_padding_mode", "oaep");
            set(call, operation, "rsa_oaep_md", oaep);
        }
    }

    private static void set(Call call, MemorySegment operation, String name, String value) throws OpenSslException {
        call.check(
                EVP_PKEY_CTX_ctrl_str(operation, call.string(name), call.string(value)),
                "set " + name + " to " + value);
    }
}
