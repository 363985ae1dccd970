package org.libcrypto4j.cms;

import static java.lang.foreign.MemorySegment.NULL;
import static java.lang.foreign.ValueLayout.ADDRESS;
import static org.libcrypto4j.bindings.bio_h.BIO_C_GET_CIPHER_CTX;
import static org.libcrypto4j.bindings.bio_h.BIO_ctrl;
import static org.libcrypto4j.bindings.cms_h.CMS_decrypt;
import static org.libcrypto4j.bindings.cms_h.CMS_decrypt_set1_pkey;
import static org.libcrypto4j.bindings.cms_h.EVP_CIPHER_CTX_get0_cipher;
import static org.libcrypto4j.bindings.cms_h.EVP_CIPHER_CTX_get_tag_length;
import static org.libcrypto4j.bindings.cms_h.EVP_CIPHER_get0_name;
import static org.libcrypto4j.bindings.cms_h.NID_id_smime_ct_authEnvelopedData;
import static org.libcrypto4j.bindings.cms_h.NID_pkcs7_enveloped;
import static org.libcrypto4j.bindings.evp_h.EVP_CIPHER_get_mode;
import static org.libcrypto4j.bindings.evp_h.EVP_CIPH_CBC_MODE;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.lang.foreign.MemorySegment;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.internal.Algorithms;
import org.libcrypto4j.internal.CStrings;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.ErrorQueue;
import org.libcrypto4j.internal.x509.Signing;
import org.libcrypto4j.pki.Certificate;
import org.libcrypto4j.pki.Key;

/**
 * Decrypts messages in any {@link CmsFormat}. The tag comes at a message's end, so the whole of it is held in memory,
 * and no content is given out before the tag has passed.
 *
 * {@snippet :
 * byte[] content = CmsDecryptor.of(key, certificate).requireAuthentication().decrypt(message);
 * }
 *
 * <p>A decryptor holds only settings and needs no closing. Once set up, it may be shared between threads. Its handles
 * stay yours, and must be open whenever it is used.
 */
public final class CmsDecryptor {
    private static final String DECRYPT = "decrypt the message";

    /** RFC 5084's least. OpenSSL takes shorter ones, to which anyone could cut a tag. */
    private static final int MIN_TAG_BYTES = 12;

    private final Key key;
    private final @Nullable Certificate certificate;
    private LibraryContext context = LibraryContext.system();
    private Limit limit = Limit.DEFAULT;
    private boolean requiresAuthentication;

    private CmsDecryptor(Key key, @Nullable Certificate certificate) {
        this.key = key;
        this.certificate = certificate;
    }

    /**
     * Creates a decryptor for the messages to one certificate.
     *
     * @param key its private key, which may stay in a token
     * @param certificate the recipient's certificate
     * @return the decryptor
     */
    public static CmsDecryptor of(Key key, Certificate certificate) {
        Signing.requirePair(key, certificate);
        return new CmsDecryptor(key, certificate);
    }

    /**
     * Creates a decryptor that tries its key on the recipients. With an RSA key it refuses a message that has no tag,
     * since a wrong key would then sometimes give wrong content and no error.
     *
     * @param key a private key
     * @return the decryptor
     */
    public static CmsDecryptor of(Key key) {
        Signing.requirePrivate(key);
        return new CmsDecryptor(key, null);
    }

    /** {@return this decryptor, refusing a message without a tag, as in CBC mode, which anyone could have changed} */
    public CmsDecryptor requireAuthentication() {
        requiresAuthentication = true;
        return this;
    }

    /**
     * Sets the size of the largest message.
     *
     * @param bytes by default 256 MiB, and at most 1 GiB
     * @return this decryptor
     */
    public CmsDecryptor limit(int bytes) {
        limit = new Limit(bytes);
        return this;
    }

    /**
     * Sets the library context that decrypts.
     *
     * @param context by default the system's
     * @return this decryptor
     */
    public CmsDecryptor context(LibraryContext context) {
        this.context = Objects.requireNonNull(context);
        return this;
    }

    /**
     * Decrypts all that a BIO gives, as {@code CMS_decrypt} does.
     *
     * @param message any BIO or chain
     * @param sink gets the content only if all of it is good, and is flushed as {@link Bio#outputStream()} flushes
     * @throws IOException if either BIO fails or would block, or the message is damaged, too large or for others
     */
    public void decrypt(Bio message, Bio sink) throws IOException {
        OutputStream out = sink.outputStream();
        open(message.inputStream()).writeTo(out);
        out.flush();
    }

    /**
     * Decrypts bytes.
     *
     * @param message the message
     * @return the content
     * @throws IOException if the message is damaged, too large or for others
     */
    public byte[] decrypt(byte[] message) throws IOException {
        return open(new ByteArrayInputStream(message)).toByteArray();
    }

    private ByteArrayOutputStream open(InputStream source) throws IOException {
        try (Incoming incoming = Incoming.read(source, limit, false, new Incoming.Setting(context, List.of(key)))) {
            Message message = incoming.message();
            boolean hasTag = requireAcceptable(message.type());
            try {
                Call.run(call -> unlock(call, message.pointer()));
            } catch (OpenSslException e) {
                if (!KeyAgreement.suits(key)) {
                    throw e;
                }
                try (Message unlocked = new KeyAgreement(key, certificate, context)
                        .unlock(message)
                        .orElseThrow(() -> e)) {
                    return decipher(unlocked, hasTag);
                }
            }
            return decipher(message, hasTag);
        }
    }

    private ByteArrayOutputStream decipher(Message message, boolean hasTag) throws IOException {
        byte[] ciphertext = message.content().orElseThrow(() -> refusal("it has no content"));
        ByteArrayOutputStream content = new ByteArrayOutputStream(ciphertext.length);
        // Written to, since reading the cipher filter takes some of its failures for the end.
        try (Pipeline cipher = Call.get(call -> Pipeline.into(content, call, message::filters, DECRYPT))) {
            Call.run(call -> checkCipher(call, cipher.head(), hasTag));
            cipher.write(ciphertext);
            cipher.finish(DECRYPT + (hasTag ? ", which fails its tag and so is" : ", which is")
                    + " damaged or for another key");
        }
        return content;
    }

    /** Tells whether a message of this type has a tag. */
    private boolean requireAcceptable(int type) throws OpenSslException {
        if (type == NID_id_smime_ct_authEnvelopedData()) {
            return true;
        }
        if (type != NID_pkcs7_enveloped()) {
            throw refusal("it is not encrypted for a recipient");
        }
        if (requiresAuthentication) {
            throw refusal("it has no tag to show that it is unchanged");
        }
        if (certificate == null && key.algorithm().equals("RSA")) {
            throw refusal("it has no tag, so the recipient's certificate is needed to tell that the key is right");
        }
        return false;
    }

    private void unlock(Call call, MemorySegment message) throws OpenSslException {
        if (certificate == null) {
            // With no arguments, this only tells OpenSSL to check the length of each key that it recovers.
            call.check(CMS_decrypt(message, NULL, NULL, NULL, NULL, 0), DECRYPT);
        }
        if (CMS_decrypt_set1_pkey(message, call.use(key), certificate == null ? NULL : call.use(certificate)) <= 0) {
            throw ErrorQueue.isEmpty() ? refusal("it has no recipient that this key can open") : call.failure(DECRYPT);
        }
    }

    private void checkCipher(Call call, MemorySegment filter, boolean hasTag) throws OpenSslException {
        MemorySegment cell = call.pointerCell();
        call.check(BIO_ctrl(filter, BIO_C_GET_CIPHER_CTX(), 0, cell), DECRYPT);
        MemorySegment state = cell.get(ADDRESS, 0);
        String name = CStrings.read(EVP_CIPHER_get0_name(EVP_CIPHER_CTX_get0_cipher(state)));
        // OpenSSL turns to the system's context for a cipher that this one lacks.
        MemorySegment cipher = Algorithms.cipher(call, context, name);
        // Anyone could drop GCM's tag, call the mode OFB, and so change bits of the first block at will.
        if (!hasTag && EVP_CIPHER_get_mode(cipher) != EVP_CIPH_CBC_MODE()) {
            throw refusal("it has no tag, and " + name + " is not in CBC mode");
        }
        if (hasTag && EVP_CIPHER_CTX_get_tag_length(state) < MIN_TAG_BYTES) {
            throw refusal("its tag is shorter than " + MIN_TAG_BYTES + " bytes");
        }
    }

    private static OpenSslException refusal(String reason) {
        return new OpenSslException("Cannot " + DECRYPT + ": " + reason, List.of());
    }
}
