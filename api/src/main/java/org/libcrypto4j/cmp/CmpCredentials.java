package org.libcrypto4j.cmp;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.function.Supplier;
import org.libcrypto4j.bindings.cmp_h;
import org.libcrypto4j.internal.CStrings;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.pki.Certificate;
import org.libcrypto4j.pki.Key;

/**
 * How a client protects its messages: with a shared secret, or with a certificate and its key.
 *
 * <p>This object only points to its arguments, so it has nothing to wipe or close. A client makes its own copies in
 * {@link CmpClient.Builder#build()} and {@link CmpClient#setCredentials}; after that, wipe and close yours at will.
 */
public final class CmpCredentials {
    /** A client's own copy. */
    record Held(Setting setting, Runnable release) {}

    private final Supplier<Held> holder;

    private CmpCredentials(Supplier<Held> holder) {
        this.holder = holder;
    }

    /**
     * Protects with a password-based MAC, by {@code OSSL_CMP_CTX_set1_referenceValue} and
     * {@code OSSL_CMP_CTX_set1_secretValue}. The same secret authenticates the server's responses.
     *
     * @param reference tells the server whose secret this is, as UTF-8; if empty, the request's subject does
     * @param secret the secret, as UTF-8; not empty
     * @return the credentials
     */
    public static CmpCredentials secret(String reference, char[] secret) {
        byte[] name = reference.getBytes(UTF_8);
        requireSecret(secret.length);
        return new CmpCredentials(() -> holdSecret(name, CStrings.encodeSecret(secret)));
    }

    /**
     * As {@link #secret(String, char[])}, for values that are not text.
     *
     * @param reference tells the server whose secret this is
     * @param secret the secret; not empty
     * @return the credentials
     */
    public static CmpCredentials secret(byte[] reference, byte[] secret) {
        byte[] name = reference.clone();
        requireSecret(secret.length);
        return new CmpCredentials(() -> holdSecret(name, secret.clone()));
    }

    /**
     * Protects with a signature, by {@code OSSL_CMP_CTX_set1_cert} and {@code OSSL_CMP_CTX_set1_pkey}.
     *
     * @param certificate a certificate that the server trusts
     * @param key its private key
     * @return the credentials
     */
    public static CmpCredentials certificate(Certificate certificate, Key key) {
        return certificate(certificate, key, List.of());
    }

    /**
     * Protects with a signature, and sends the chain that {@code OSSL_CMP_CTX_build_cert_chain} finds.
     *
     * @param certificate a certificate that the server trusts
     * @param key its private key
     * @param issuers candidates for the chain, in any order, beside the client's
     *     {@linkplain CmpClient.Builder#intermediates intermediates}
     * @return the credentials
     */
    public static CmpCredentials certificate(Certificate certificate, Key key, Collection<Certificate> issuers) {
        if (!key.isPrivate() || !certificate.matches(key)) {
            throw new IllegalArgumentException(
                    "This is not the private key of the certificate " + certificate.subject());
        }
        List<Certificate> candidates = List.copyOf(issuers);
        return new CmpCredentials(() -> holdSigner(certificate, key, candidates));
    }

    Held hold() {
        return holder.get();
    }

    private static void requireSecret(int length) {
        if (length == 0) {
            throw new IllegalArgumentException("The secret is empty");
        }
    }

    private static Held holdSecret(byte[] reference, byte[] secret) {
        Setting setting = context -> {
            if (reference.length > 0) {
                context.set(
                        (ctx, bytes) -> cmp_h.OSSL_CMP_CTX_set1_referenceValue(ctx, bytes, reference.length),
                        context.call.bytes(reference));
            }
            context.set(
                    (ctx, bytes) -> cmp_h.OSSL_CMP_CTX_set1_secretValue(ctx, bytes, secret.length),
                    context.call.secret(secret));
        };
        return new Held(setting, () -> Arrays.fill(secret, (byte) 0));
    }

    private static Held holdSigner(Certificate certificate, Key key, List<Certificate> candidates) {
        return Call.get(call -> {
            MemorySegment certificatePointer = call.use(certificate);
            MemorySegment keyPointer = call.use(key);
            List<Certificate> issuers = Certificates.share(candidates);
            Certificate signer = Certificate.borrow(certificatePointer);
            Key signingKey = Key.borrow(keyPointer);
            Setting setting = context -> {
                context.setSigner(signer, signingKey);
                context.set(
                        (ctx, stack) -> cmp_h.OSSL_CMP_CTX_build_cert_chain(ctx, MemorySegment.NULL, stack),
                        context.stack(issuers));
            };
            return new Held(setting, () -> {
                signer.close();
                signingKey.close();
                Certificates.close(issuers);
            });
        });
    }
}
