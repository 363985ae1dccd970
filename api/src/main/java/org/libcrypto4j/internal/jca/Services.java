package org.libcrypto4j.internal.jca;

import java.security.NoSuchAlgorithmException;
import java.security.Provider;
import java.security.Security;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.bindings.jca_h;
import org.libcrypto4j.bindings.kdf_h;

/** The table of names. A row is there only if the library context has all that it needs. */
public final class Services {
    private static final Map<LibraryContext, List<Offer>> TABLES = new ConcurrentHashMap<>();
    private static final List<Integer> AES_BITS = List.of(128, 192, 256);
    private static final String PKCS1 = "1.2.840.113549.1.1.";
    private static final String X962 = "1.2.840.10045.4.";
    private static final String NIST = "2.16.840.1.101.3.4.3.";

    /** The digests that the JDK's names are made with, and the identifiers of their signatures. */
    private static final List<Hash> HASHES = List.of(
            new Hash("MD5", "MD5", PKCS1 + 4, null),
            new Hash("SHA1", "SHA-1", PKCS1 + 5, X962 + 1),
            new Hash("SHA224", "SHA-224", PKCS1 + 14, X962 + "3.1"),
            new Hash("SHA256", "SHA-256", PKCS1 + 11, X962 + "3.2"),
            new Hash("SHA384", "SHA-384", PKCS1 + 12, X962 + "3.3"),
            new Hash("SHA512", "SHA-512", PKCS1 + 13, X962 + "3.4"),
            new Hash("SHA512/224", "SHA-512/224", PKCS1 + 15, null),
            new Hash("SHA512/256", "SHA-512/256", PKCS1 + 16, null),
            new Hash("SHA3-224", "SHA3-224", NIST + 13, NIST + 9),
            new Hash("SHA3-256", "SHA3-256", NIST + 14, NIST + 10),
            new Hash("SHA3-384", "SHA3-384", NIST + 15, NIST + 11),
            new Hash("SHA3-512", "SHA3-512", NIST + 16, NIST + 12));

    private record Hash(
            String inNames,
            String digest,
            String withRsa,
            @Nullable String withEcdsa) {}

    private final LibraryContext library;
    private final Catalog catalog;
    private final List<Offer> offers = new ArrayList<>();

    private Services(LibraryContext library) {
        this.library = library;
        catalog = new Catalog(library);
        digests();
        macs();
        ciphers();
        signatures();
        keys();
        derivations();
        parameters();
        add("KeyStore", "Bundle", () -> new BundleStore(library), "PEM");
    }

    /** Made once for each context, and without a lock, since making it loads classes. */
    public static List<Offer> of(LibraryContext library) {
        List<Offer> known = TABLES.get(library);
        if (known == null) {
            known = List.copyOf(new Services(library).offers);
            TABLES.put(library, known);
        }
        return known;
    }

    /** The one row that needs no look at OpenSSL, which cannot work without a generator. */
    public static Offer random(LibraryContext library) {
        return Offer.of("SecureRandom", "OpenSSL", () -> new RandomService(library));
    }

    private void digests() {
        for (Catalog.Digest digest : catalog.digests()) {
            String[] aliases = digest.names().stream().skip(1).toArray(String[]::new);
            add("MessageDigest", digest.names().getFirst(), () -> new DigestService(digest), aliases);
        }
    }

    private void macs() {
        forEachHash((hash, digest) -> MacTemplate.hmac(library, digest)
                .map(List::of)
                .ifPresent(hmac -> add("Mac", "Hmac" + hash.inNames, () -> new MacService(hmac))));
        List<MacTemplate> cmac = aes("CBC").stream()
                .flatMap(cipher -> MacTemplate.cmac(library, cipher).stream())
                .toList();
        if (!cmac.isEmpty()) {
            add("Mac", "AESCMAC", () -> new MacService(cmac), "AES-CMAC");
        }
    }

    private void ciphers() {
        addAes("GCM", "GCM/NoPadding", keys -> new AeadCipher(keys, true));
        addAes("CBC", "CBC/NoPadding", keys -> new BlockCipher(keys, BlockCipher.Mode.CBC, false));
        addAes("CBC", "CBC/PKCS5Padding", keys -> new BlockCipher(keys, BlockCipher.Mode.CBC, true));
        addAes("CTR", "CTR/NoPadding", keys -> new BlockCipher(keys, BlockCipher.Mode.CTR, false));
        addAes("ECB", "ECB/NoPadding", keys -> new BlockCipher(keys, BlockCipher.Mode.ECB, false));
        addAes("ECB", "ECB/PKCS5Padding", keys -> new BlockCipher(keys, BlockCipher.Mode.ECB, true), "AES");
        addAes("WRAP", "KW/NoPadding", keys -> new KeyWrapCipher(keys, false), "AESWrap");
        addAes("WRAP-PAD", "KWP/NoPadding", keys -> new KeyWrapCipher(keys, true), "AESWrapPad");
        catalog.cipher("ChaCha20-Poly1305")
                .map(List::of)
                .ifPresent(keys -> add(
                        "Cipher",
                        "ChaCha20-Poly1305",
                        () -> new AeadCipher(keys, false),
                        "ChaCha20-Poly1305/None/NoPadding"));
        if (catalog.has(jca_h::EVP_ASYM_CIPHER_fetch, jca_h::EVP_ASYM_CIPHER_free, "RSA")) {
            add("Cipher", "RSA", () -> new RsaCipher(catalog));
        }
    }

    private void signatures() {
        List<KeyType> rsa = List.of(KeyType.RSA);
        if (signs("RSA")) {
            forEachHash((hash, digest) -> add(
                    "Signature",
                    hash.inNames + "withRSA",
                    () -> new SignatureService(catalog, rsa, SignatureService.Input.HASHED, digest.nativeName()),
                    hash.withRsa));
            add("Signature", "NONEwithRSA", () -> new SignatureService(catalog, rsa, SignatureService.Input.RAW, null));
            add("Signature", "RSASSA-PSS", () -> new PssSignature(catalog), "PSS", KeyType.RSA_PSS.oid());
        }
        if (signs("ECDSA")) {
            addEcdsa("NONE", null);
            forEachHash((hash, digest) -> {
                if (hash.withEcdsa != null) {
                    addEcdsa(hash.inNames, digest.nativeName(), hash.withEcdsa);
                }
            });
        }
        Predicate<KeyType> signs = type -> signs(type.nativeName());
        addFamily("Signature", "EdDSA", signs, types -> new EdDsaSignature(catalog, types));
        addFamily(
                "Signature",
                "ML-DSA",
                signs,
                types -> new SignatureService(catalog, types, SignatureService.Input.WHOLE, null));
    }

    private void keys() {
        Predicate<KeyType> exists =
                type -> catalog.has(jca_h::EVP_KEYMGMT_fetch, jca_h::EVP_KEYMGMT_free, type.nativeName());
        for (String family : List.of("RSA", "RSASSA-PSS", "EC", "EdDSA", "XDH", "ML-DSA", "ML-KEM")) {
            addFamily("KeyFactory", family, exists, types -> new KeyFactoryService(library, types));
            addFamily("KeyPairGenerator", family, exists, types -> new KeyPairService(catalog, types));
        }
        if (agrees("ECDH")) {
            add("KeyAgreement", "ECDH", () -> new AgreementService(library, List.of(KeyType.EC)));
        }
        addFamily(
                "KeyAgreement",
                "XDH",
                type -> agrees(type.nativeName()),
                types -> new AgreementService(library, types));
        addFamily(
                "KEM",
                "ML-KEM",
                type -> catalog.has(jca_h::EVP_KEM_fetch, jca_h::EVP_KEM_free, type.nativeName()),
                types -> new KemService(library, types));
    }

    private void derivations() {
        boolean hasHkdf = derives("HKDF");
        boolean hasPbkdf2 = derives("PBKDF2");
        forEachHash((hash, digest) -> {
            if (hasHkdf && !hash.digest.equals("MD5")) {
                offers.add(new Offer(
                        "KDF", "HKDF-" + hash.inNames, List.of(), given -> new HkdfService(library, digest, given)));
            }
            if (hasPbkdf2 && !hash.digest.equals("MD5")) {
                String name = "PBKDF2WithHmac" + hash.inNames;
                add("SecretKeyFactory", name, () -> new PasswordService(library, name, digest));
            }
        });
        for (String name : List.of("SCRYPT", "Argon2id", "Argon2i", "Argon2d")) {
            if (derives(name)) {
                add("SecretKeyFactory", name, () -> new PasswordService(library, name, null));
            }
        }
    }

    /** The JDK's own, which only hold and encode: libraries ask for them from the provider of the cipher. */
    private void parameters() {
        borrowParameters("SunJCE", "AES", "Cipher", "AES");
        borrowParameters("SunJCE", "GCM", "Cipher", "AES/GCM/NoPadding");
        borrowParameters("SunJCE", "ChaCha20-Poly1305", "Cipher", "ChaCha20-Poly1305");
        borrowParameters("SunJCE", "OAEP", "Cipher", "RSA");
        borrowParameters("SunRsaSign", "RSASSA-PSS", "Signature", "RSASSA-PSS");
        borrowParameters("SunEC", "EC", "KeyFactory", "EC");
    }

    private void borrowParameters(String owner, String name, String userType, String userName) {
        String type = "AlgorithmParameters";
        if (offers.stream()
                .anyMatch(offer -> offer.type().equals(userType)
                        && (offer.name().equals(userName) || offer.aliases().contains(userName)))) {
            offers.add(new Offer(type, name, List.of(), given -> {
                Provider jdk = Security.getProvider(owner);
                if (jdk == null) {
                    throw new NoSuchAlgorithmException("The provider " + owner + " is not installed");
                }
                return jdk.getService(type, name).newInstance(given);
            }));
        }
    }

    /** As {@code AES/...} for any length of key, and as {@code AES_128/...} and so on for one. */
    private void addAes(String mode, String suffix, Function<List<Catalog.Cipher>, Object> factory, String... aliases) {
        List<Catalog.Cipher> all = aes(mode);
        if (!all.isEmpty()) {
            add("Cipher", "AES/" + suffix, () -> factory.apply(all), aliases);
        }
        for (Catalog.Cipher cipher : all) {
            List<Catalog.Cipher> one = List.of(cipher);
            add("Cipher", "AES_" + cipher.keyLength() * Byte.SIZE + "/" + suffix, () -> factory.apply(one));
        }
    }

    private void addEcdsa(String prefix, @Nullable String digest, String... aliases) {
        add("Signature", prefix + "withECDSA", () -> new EcdsaSignature(catalog, digest, false), aliases);
        add("Signature", prefix + "withECDSAinP1363Format", () -> new EcdsaSignature(catalog, digest, true));
    }

    /** Under the name of each type that is there, and under the family's for them all. */
    private void addFamily(
            String service, String family, Predicate<KeyType> isThere, Function<List<KeyType>, Object> factory) {
        List<KeyType> all = Arrays.stream(KeyType.values())
                .filter(type -> type.family().equals(family) && isThere.test(type))
                .toList();
        for (KeyType type : all) {
            List<KeyType> one = List.of(type);
            add(service, type.standardName(), () -> factory.apply(one), type.oid());
        }
        if (!all.isEmpty() && !all.getFirst().standardName().equals(family)) {
            add(service, family, () -> factory.apply(all));
        }
    }

    private void add(String service, String name, Supplier<?> factory, String... aliases) {
        offers.add(Offer.of(service, name, factory, aliases));
    }

    private void forEachHash(BiConsumer<Hash, Catalog.Digest> action) {
        HASHES.forEach(hash -> catalog.digest(hash.digest).ifPresent(digest -> action.accept(hash, digest)));
    }

    private List<Catalog.Cipher> aes(String mode) {
        return AES_BITS.stream()
                .flatMap(bits -> catalog.cipher("AES-" + bits + "-" + mode).stream())
                .toList();
    }

    private boolean signs(String name) {
        return catalog.has(jca_h::EVP_SIGNATURE_fetch, jca_h::EVP_SIGNATURE_free, name);
    }

    private boolean agrees(String name) {
        return catalog.has(jca_h::EVP_KEYEXCH_fetch, jca_h::EVP_KEYEXCH_free, name);
    }

    private boolean derives(String name) {
        return catalog.has(kdf_h::EVP_KDF_fetch, kdf_h::EVP_KDF_free, name);
    }
}
