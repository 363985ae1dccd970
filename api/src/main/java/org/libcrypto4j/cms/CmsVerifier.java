package org.libcrypto4j.cms;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.x509.Names;
import org.libcrypto4j.internal.x509.Trust;
import org.libcrypto4j.pki.Certificate;
import org.libcrypto4j.x509.InvalidChainException;
import org.libcrypto4j.x509.Verifier;

/**
 * Verifies signed messages in any {@link CmsFormat}, with the checks of {@code CMS_verify}. Every signature must be
 * good, and every signer's chain must pass the {@link Verifier}: for S/MIME signing, unless that has a purpose.
 *
 * {@snippet :
 * try (SignedMessage signed = CmsVerifier.of(verifier).verify(message)) {
 *     System.out.println(signed.signers().getFirst().certificate().subject());
 *     byte[] content = signed.content();
 * }
 * }
 *
 * <p>This holds only settings and needs no closing. Once set up, it may be shared between threads. Its handles stay
 * yours, and must be open whenever it is used. It works in the verifier's library context.
 */
public final class CmsVerifier {
    private final Verifier verifier;
    private List<Certificate> untrusted = List.of();
    private @Nullable String emailAddress;
    private Limit limit = Limit.DEFAULT;
    private boolean isText;

    private CmsVerifier(Verifier verifier) {
        this.verifier = Objects.requireNonNull(verifier);
    }

    /**
     * Creates a verifier of messages.
     *
     * @param verifier judges each signer's chain, helped by the certificates and CRLs in the message
     * @return the verifier of messages
     */
    public static CmsVerifier of(Verifier verifier) {
        return new CmsVerifier(verifier);
    }

    /**
     * Adds certificates that a message may have left out, a signer's own included. They are not trusted.
     *
     * @param certificates signers or their issuers, which gain no trust by this
     * @return this verifier
     */
    public CmsVerifier intermediates(Collection<Certificate> certificates) {
        untrusted = Stream.concat(untrusted.stream(), List.copyOf(certificates).stream())
                .toList();
        return this;
    }

    /**
     * Requires an email address of every signer, by {@code X509_VERIFY_PARAM_set1_email}.
     *
     * @param address in ASCII
     * @return this verifier
     */
    public CmsVerifier emailAddress(String address) {
        emailAddress = Names.requireAscii(address);
        return this;
    }

    /**
     * Changes the line ends of detached content to CR LF first, as the command does without {@code -binary}. Mail in
     * {@code multipart/signed} needs this.
     *
     * @return this verifier
     */
    public CmsVerifier text() {
        isText = true;
        return this;
    }

    /**
     * Sets the size of the largest message. Content that is given apart does not count.
     *
     * @param bytes by default 256 MiB, and at most 1 GiB
     * @return this verifier
     */
    public CmsVerifier limit(int bytes) {
        limit = new Limit(bytes);
        return this;
    }

    /**
     * Verifies a message that holds its content.
     *
     * @param message any BIO or chain, which is read to its end
     * @return the signers and the content, which the caller closes
     * @throws InvalidChainException if a signer's chain fails
     * @throws IOException if the BIO fails or would block, a signature is bad, or the message is damaged or too large
     */
    public SignedMessage verify(Bio message) throws IOException {
        return verify(message.inputStream(), null);
    }

    /**
     * Verifies bytes that hold their content.
     *
     * @param message the message
     * @return the signers and the content, which the caller closes
     * @throws InvalidChainException if a signer's chain fails
     * @throws IOException if a signature is bad, or the message is damaged or too large
     */
    public SignedMessage verify(byte[] message) throws IOException {
        return verify(new ByteArrayInputStream(message), null);
    }

    /**
     * Verifies a signature over content of any size, in flat memory. Content in the message itself is ignored.
     *
     * @param signature any BIO or chain, which is read to its end
     * @param content another, which is read to its end if the chains pass
     * @return the signers, which the caller closes
     * @throws InvalidChainException if a signer's chain fails
     * @throws IOException if either BIO fails or would block, or a signature is bad or damaged
     */
    public SignedMessage verifyDetached(Bio signature, Bio content) throws IOException {
        return verify(signature.inputStream(), content.inputStream());
    }

    /**
     * Verifies a signature over bytes.
     *
     * @param signature the message
     * @param content what it should be over
     * @return the signers, which the caller closes
     * @throws InvalidChainException if a signer's chain fails
     * @throws IOException if a signature is bad or damaged
     */
    public SignedMessage verifyDetached(byte[] signature, byte[] content) throws IOException {
        return verify(new ByteArrayInputStream(signature), new ByteArrayInputStream(content));
    }

    private SignedMessage verify(InputStream source, @Nullable InputStream detached) throws IOException {
        List<SignedMessage.Signer> signers = new ArrayList<>();
        try (Incoming incoming = Incoming.read(
                source, limit, isText, new Incoming.Setting(Trust.of(verifier).context(), List.of()))) {
            Signatures signatures = Signatures.of(incoming.message());
            Call.run(call -> signatures.checkSigners(call, verifier, untrusted, emailAddress, signers::add));
            if (detached != null) {
                signatures.checkContent(isText ? new CanonicalText(detached) : detached);
                return new SignedMessage(signers, signatures.contentType(), null);
            }
            byte[] content = Optional.ofNullable(incoming.firstPart())
                    .or(incoming.message()::content)
                    .orElseThrow(() -> Signatures.refusal("its content is detached, and was not given"));
            signatures.checkContent(new ByteArrayInputStream(content));
            return new SignedMessage(signers, signatures.contentType(), content);
        } catch (Throwable t) {
            signers.forEach(signer -> signer.chain().close());
            throw t;
        }
    }
}
