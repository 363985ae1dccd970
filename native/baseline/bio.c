/* Filters and small calls. */
#include "baseline.h"

#define SMALL 64
#define READS_A_PASS 8

static BIO *chain, *source;
static BIO_METHOD *method;

static BIO *new_filter(const char *algorithm, int encrypt) {
    static const unsigned char key[32], iv[16];
    BIO *filter;
    if (strcmp(algorithm, "base64") == 0) return BIO_new(BIO_f_base64());
    if (strcmp(algorithm, "SHA-256") == 0) {
        filter = BIO_new(BIO_f_md());
        require(BIO_set_md(filter, EVP_sha256()) > 0);
    } else {
        filter = BIO_new(BIO_f_cipher());
        require(BIO_set_cipher(filter, EVP_get_cipherbyname(algorithm), key, iv, encrypt) > 0);
    }
    return filter;
}

/* More than one pass reads, so that the end is never met. */
static BIO *new_source(const char *algorithm) {
    BIO *memory = BIO_new(BIO_s_mem());
    BIO *writer = strcmp(algorithm, "base64") == 0 ? BIO_push(BIO_new(BIO_f_base64()), memory) : memory;
    char *data;
    for (int i = 0; i < 2 * READS_A_PASS; i++) require(BIO_write(writer, block, BLOCK) == BLOCK);
    long length = BIO_get_mem_data(memory, &data);
    return BIO_new_mem_buf(data, (int) length);
}

static void write_block(void) { require(BIO_write(chain, block, BLOCK) == BLOCK); }

static void read_block(void) {
    static int reads;
    if (++reads % READS_A_PASS == 0) require(BIO_seek(source, 0) == 0);
    require(BIO_read(chain, block, BLOCK) == BLOCK);
}

static void write_small(void) { require(BIO_write(chain, block, SMALL) == SMALL); }

static void write_then_read(void) {
    write_small();
    require(BIO_read(chain, block, SMALL) == SMALL);
}

static int discard(BIO *bio, const char *data, int length) {
    (void) bio, (void) data;
    return length;
}

static void lifecycle(void) {
    BIO *bio = BIO_new(method);
    require(BIO_write(bio, block, SMALL) == SMALL);
    BIO_free(bio);
}

operation bio_work(const char *work, char **arguments) {
    method = BIO_meth_new(BIO_TYPE_SOURCE_SINK, "discard");
    BIO_meth_set_write(method, discard);
    if (is(work, "write")) {
        chain = BIO_push(new_filter(arguments[0], 1), BIO_new(BIO_s_null()));
        return write_block;
    } else if (is(work, "read")) {
        source = new_source(arguments[0]);
        chain = BIO_push(new_filter(arguments[0], 0), source);
        return read_block;
    } else if (is(work, "memory")) {
        chain = BIO_new(BIO_s_mem());
        return write_then_read;
    } else if (is(work, "callback")) {
        chain = BIO_new(method);
        return write_small;
    }
    return is(work, "lifecycle") ? lifecycle : NULL;
}
