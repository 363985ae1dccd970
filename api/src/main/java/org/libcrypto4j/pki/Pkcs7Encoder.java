package org.libcrypto4j.pki;

import java.io.IOException;
import java.util.Arrays;
import java.util.Collection;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Stream;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.internal.asn1.Der;

/**
 * Writes certificates and CRLs as a PKCS#7 bundle, a {@code .p7b} file, as {@code openssl crl2pkcs7} does.
 *
 * {@snippet :
 * Files.write(Path.of("chain.p7b"), Pkcs7Encoder.der().certificates(bundle.chain()).encode());
 * }
 *
 * <p>An encoder needs no closing. Its handles stay yours, and must be open when it encodes.
 */
public final class Pkcs7Encoder {
    private static final byte[] VERSION = {Der.INTEGER, 1, 1};
    private static final byte[] DATA = HexFormat.of().parseHex("06092a864886f70d010701");
    private static final byte[] SIGNED_DATA = HexFormat.of().parseHex("06092a864886f70d010702");

    private final boolean isPem;
    private List<Certificate> certificates = List.of();
    private List<Crl> crls = List.of();

    private Pkcs7Encoder(boolean isPem) {
        this.isPem = isPem;
    }

    /** {@return an encoder for one {@code PKCS7} block} */
    public static Pkcs7Encoder pem() {
        return new Pkcs7Encoder(true);
    }

    /** {@return an encoder for DER} */
    public static Pkcs7Encoder der() {
        return new Pkcs7Encoder(false);
    }

    /**
     * Adds certificates.
     *
     * @param more the certificates, which keep their order
     * @return this encoder
     * @throws IllegalArgumentException if one {@linkplain Certificate#isRejected() is rejected}
     */
    public Pkcs7Encoder certificates(Collection<Certificate> more) {
        List<Certificate> copy = List.copyOf(more);
        copy.forEach(certificate -> certificate.requireNotRejected("PKCS#7"));
        certificates = Stream.concat(certificates.stream(), copy.stream()).toList();
        return this;
    }

    /**
     * Adds CRLs.
     *
     * @param more the lists
     * @return this encoder
     */
    public Pkcs7Encoder crls(Collection<Crl> more) {
        crls = Stream.concat(crls.stream(), List.copyOf(more).stream()).toList();
        return this;
    }

    /** {@return the bundle, in a new array} */
    public byte[] encode() {
        if (certificates.isEmpty() && crls.isEmpty()) {
            throw new IllegalStateException("A bundle needs a certificate or a CRL");
        }
        byte[] nobody = Der.element(Der.SET);
        byte[] signedData = Der.sequence(
                VERSION,
                nobody,
                Der.sequence(DATA),
                // Both are sets, which DER sorts; but readers take the certificates' order for the chain's.
                optional(Der.CONTEXT_0, certificates.stream().map(Certificate::toDer)),
                optional(Der.CONTEXT_1, crls.stream().map(Crl::toDer).sorted(Arrays::compareUnsigned)),
                nobody);
        byte[] der = Der.sequence(SIGNED_DATA, Der.element(Der.CONTEXT_0, signedData));
        return isPem ? PemBlock.of("PKCS7", der).toPem() : der;
    }

    /**
     * Writes what {@link #encode()} gives to a BIO, which is neither flushed nor closed.
     *
     * @param sink any BIO or chain
     * @throws IOException if writing fails
     */
    public void encode(Bio sink) throws IOException {
        sink.outputStream().write(encode());
    }

    private static byte[] optional(int tag, Stream<byte[]> members) {
        byte[][] all = members.toArray(byte[][]::new);
        return all.length == 0 ? new byte[0] : Der.element(tag, all);
    }
}
