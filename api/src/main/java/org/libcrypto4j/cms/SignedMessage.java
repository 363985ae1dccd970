package org.libcrypto4j.cms;

import java.io.IOException;
import java.io.OutputStream;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.pki.Certificate;
import org.libcrypto4j.x509.VerifiedChain;

/** A message whose every signature and chain has passed. It owns the chains, and closing it closes them. */
public final class SignedMessage implements AutoCloseable {
    private final List<Signer> signers;
    private final String contentType;
    private final byte @Nullable [] content;

    /**
     * One signature.
     *
     * @param chain from the signer's certificate to the one that is trusted
     * @param signingTime the time that the signer claims, which nothing checks
     */
    public record Signer(VerifiedChain chain, Optional<Instant> signingTime) {
        /** {@return the signer's certificate, which the message still owns} */
        public Certificate certificate() {
            return chain.leaf();
        }
    }

    SignedMessage(List<Signer> signers, String contentType, byte @Nullable [] content) {
        this.signers = List.copyOf(signers);
        this.contentType = contentType;
        this.content = content;
    }

    /** {@return one or more signers; a verified chain says who they are, and not that they may sign this content} */
    public List<Signer> signers() {
        return signers;
    }

    /** {@return {@code CMS_get0_eContentType} in dotted form, which is {@code 1.2.840.113549.1.7.1} for plain data} */
    public String contentType() {
        return contentType;
    }

    /**
     * Gives what was signed.
     *
     * @return a new array
     * @throws IllegalStateException if the content was given apart from the signature
     */
    public byte[] content() {
        return sharedContent().clone();
    }

    /**
     * Writes {@link #content()} to a BIO.
     *
     * @param sink any BIO or chain, which is flushed as {@link Bio#outputStream()} flushes
     * @throws IOException if it fails or would block
     */
    public void writeTo(Bio sink) throws IOException {
        OutputStream out = sink.outputStream();
        out.write(sharedContent());
        out.flush();
    }

    /** Closes every chain. Closing again does nothing. */
    @Override
    public void close() {
        signers.forEach(signer -> signer.chain.close());
    }

    private byte[] sharedContent() {
        if (content == null) {
            throw new IllegalStateException("The content was detached, and has not been kept");
        }
        return content;
    }
}
