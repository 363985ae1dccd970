/* Keys, signatures, small messages and certificates. */
#include "baseline.h"
#include <openssl/core_names.h>

#define MESSAGE 300

static const char *path;
static char pem[BLOCK];
static int pem_length, size;
static EVP_PKEY *key, *peer;
static const char *hash;
static unsigned char signature[512], output[BLOCK];
static size_t signature_length;
static EVP_MD_CTX *digest_context;
static EVP_MAC_CTX *mac_context;
static EVP_CIPHER_CTX *cipher_context;
static X509_STORE *roots;
static X509 *leaf;
static STACK_OF(X509) *intermediates;

static EVP_PKEY *parse_key(void) {
    BIO *in = BIO_new_mem_buf(pem, pem_length);
    EVP_PKEY *parsed = PEM_read_bio_PrivateKey(in, NULL, NULL, NULL);
    require(parsed != NULL);
    BIO_free(in);
    return parsed;
}

static void load_key(void) { EVP_PKEY_free(parse_key()); }

static size_t sign_into(unsigned char *result) {
    size_t length = sizeof signature;
    EVP_MD_CTX *context = EVP_MD_CTX_new();
    require(EVP_DigestSignInit_ex(context, NULL, hash, NULL, NULL, key, NULL) > 0
            && EVP_DigestSign(context, result, &length, block, MESSAGE) > 0);
    EVP_MD_CTX_free(context);
    return length;
}

static void sign(void) {
    unsigned char result[sizeof signature];
    sign_into(result);
}

static void verify(void) {
    EVP_MD_CTX *context = EVP_MD_CTX_new();
    require(EVP_DigestVerifyInit_ex(context, NULL, hash, NULL, NULL, key, NULL) > 0
            && EVP_DigestVerify(context, signature, signature_length, block, MESSAGE) == 1);
    EVP_MD_CTX_free(context);
}

static void agree(void) {
    size_t length = sizeof output;
    EVP_PKEY_CTX *context = EVP_PKEY_CTX_new_from_pkey(NULL, key, NULL);
    require(EVP_PKEY_derive_init(context) > 0 && EVP_PKEY_derive_set_peer(context, peer) > 0
            && EVP_PKEY_derive(context, output, &length) > 0);
    EVP_PKEY_CTX_free(context);
}

static void digest(void) {
    require(EVP_DigestInit_ex2(digest_context, NULL, NULL) && EVP_DigestUpdate(digest_context, block, size)
            && EVP_DigestFinal_ex(digest_context, output, NULL));
}

static void mac(void) {
    size_t length;
    require(EVP_MAC_init(mac_context, NULL, 0, NULL) && EVP_MAC_update(mac_context, block, size)
            && EVP_MAC_final(mac_context, output, &length, sizeof output));
}

static void seal(void) {
    static long nonce[2];
    int length;
    nonce[0]++;
    require(EVP_EncryptInit_ex2(cipher_context, NULL, NULL, (unsigned char *) nonce, NULL)
            && EVP_EncryptUpdate(cipher_context, output, &length, block, size)
            && EVP_EncryptFinal_ex(cipher_context, output + size, &length)
            && EVP_CIPHER_CTX_ctrl(cipher_context, EVP_CTRL_AEAD_GET_TAG, 16, output + size) > 0);
}

static void verify_chain(void) {
    X509_STORE_CTX *context = X509_STORE_CTX_new();
    require(X509_STORE_CTX_init(context, roots, leaf, intermediates) && X509_verify_cert(context) == 1);
    X509_STORE_CTX_free(context);
}

static X509_STORE *read_roots(void) {
    X509_STORE *store = X509_STORE_new();
    require(X509_STORE_load_file(store, path));
    return store;
}

static void load_roots(void) { X509_STORE_free(read_roots()); }

static operation with_key(const char *work, const char *file) {
    BIO *in = BIO_new_file(file, "rb");
    require(in != NULL && (pem_length = BIO_read(in, pem, sizeof pem)) > 0);
    if (is(work, "key")) return load_key;
    key = parse_key();
    if (is(work, "agree")) {
        require((peer = EVP_PKEY_Q_keygen(NULL, NULL, "X25519")) != NULL);
        return agree;
    }
    hash = EVP_PKEY_is_a(key, "ED25519") ? NULL : "SHA256";
    signature_length = sign_into(signature);
    return is(work, "sign") ? sign : verify;
}

/* The algorithm is fetched, and the key set, once. */
static operation with_small_message(const char *algorithm) {
    if (is(algorithm, "SHA-256")) {
        digest_context = EVP_MD_CTX_new();
        require(EVP_DigestInit_ex2(digest_context, EVP_MD_fetch(NULL, "SHA256", NULL), NULL));
        return digest;
    } else if (is(algorithm, "HMAC")) {
        OSSL_PARAM parameters[] = {OSSL_PARAM_utf8_string(OSSL_MAC_PARAM_DIGEST, "SHA256", 6), OSSL_PARAM_END};
        mac_context = EVP_MAC_CTX_new(EVP_MAC_fetch(NULL, "HMAC", NULL));
        require(EVP_MAC_init(mac_context, block, 32, parameters));
        return mac;
    }
    cipher_context = EVP_CIPHER_CTX_new();
    require(EVP_EncryptInit_ex2(cipher_context, EVP_CIPHER_fetch(NULL, "AES-256-GCM", NULL), block, NULL, NULL));
    return seal;
}

operation crypto_work(const char *work, char **arguments) {
    if (is(work, "key") || is(work, "sign") || is(work, "verify") || is(work, "agree")) {
        return with_key(work, arguments[0]);
    } else if (is(work, "small")) {
        size = atoi(arguments[1]);
        return with_small_message(arguments[0]);
    } else if (is(work, "chain")) {
        BIO *in = BIO_new_file(arguments[0], "rb");
        path = arguments[1];
        roots = read_roots();
        leaf = PEM_read_bio_X509(in, NULL, NULL, NULL);
        intermediates = sk_X509_new_null();
        require(sk_X509_push(intermediates, PEM_read_bio_X509(in, NULL, NULL, NULL)));
        return verify_chain;
    }
    path = arguments[0];
    return is(work, "roots") ? load_roots : NULL;
}
