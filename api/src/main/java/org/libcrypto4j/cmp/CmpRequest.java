package org.libcrypto4j.cmp;

import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.libcrypto4j.bindings.cmp_h;

/**
 * What all requests share: the fields of the message header.
 *
 * <p>A request is immutable; each method returns a changed copy. It does not own the handles that it is given, which
 * must be open when its transaction starts.
 *
 * @param <R> the kind of request
 */
public abstract sealed class CmpRequest<R extends CmpRequest<R>>
        permits EnrollmentRequest, GeneralRequest, RevocationRequest {
    final List<Setting> settings;

    CmpRequest(List<Setting> settings) {
        this.settings = settings;
    }

    abstract R copy(List<Setting> changed);

    final R with(Setting setting) {
        return copy(Stream.concat(settings.stream(), Stream.of(setting)).toList());
    }

    /**
     * Adds an item to the header of each message, by {@code OSSL_CMP_CTX_push0_geninfo_ITAV}.
     *
     * @param item such as the name of a certificate profile
     * @return the changed request
     */
    public final R generalInfo(InfoTypeAndValue item) {
        Objects.requireNonNull(item);
        return with(context -> context.push(cmp_h::OSSL_CMP_CTX_push0_geninfo_ITAV, item));
    }

    /**
     * Sets the transaction's ID in place of a random one, by {@code OSSL_CMP_CTX_set1_transactionID}.
     *
     * @param id not empty; normally 16 bytes that no other transaction has
     * @return the changed request
     */
    public final R transactionId(byte[] id) {
        if (id.length == 0) {
            throw new IllegalArgumentException("A transaction ID cannot be empty");
        }
        byte[] copy = id.clone();
        return with(context -> context.set(cmp_h::OSSL_CMP_CTX_set1_transactionID, context.octets(copy)));
    }

    /**
     * Sets the first message's nonce in place of a random one, by {@code OSSL_CMP_CTX_set1_senderNonce}. This is for
     * tests: with a nonce that was used before, an old response can be played back.
     *
     * @param nonce 16 bytes
     * @return the changed request
     */
    public final R insecureSenderNonce(byte[] nonce) {
        if (nonce.length != Message.NONCE_LENGTH) {
            throw new IllegalArgumentException("A nonce has " + Message.NONCE_LENGTH + " bytes, not " + nonce.length);
        }
        byte[] copy = nonce.clone();
        return with(context -> context.fixNonce(copy));
    }
}
