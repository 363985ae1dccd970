/* The C side of the benchmarks. Usage: baseline WORK [ARGUMENT...]. Prints nanoseconds an operation. */
#include <openssl/bio.h>
#include <openssl/err.h>
#include <openssl/evp.h>
#include <openssl/pem.h>
#include <openssl/ssl.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define BLOCK 65536
#define SMALL 64
#define RECORD 16384
#define READS_A_PASS 8
#define MEASURE_SECONDS 1.0

static unsigned char block[BLOCK];
static BIO *chain, *source, *client, *server;
static BIO_METHOD *method;
static SSL_CTX *client_context, *server_context;
static char *pem;
static long pem_length;

static void require(int condition) {
    if (!condition) {
        ERR_print_errors_fp(stderr);
        fputs("baseline: an operation failed\n", stderr);
        exit(1);
    }
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + time.tv_nsec / 1e9;
}

static double measure(void (*operation)(void), double seconds) {
    long count = 0;
    double start = now(), elapsed;
    for (long batch = 1; (elapsed = now() - start) < seconds; batch += batch < 1000 && elapsed < seconds / 20) {
        for (long i = 0; i < batch; i++) operation();
        count += batch;
    }
    return elapsed * 1e9 / count;
}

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

static void *lifecycle_thread(void *nanoseconds) {
    *(double *) nanoseconds = measure(lifecycle, MEASURE_SECONDS);
    return NULL;
}

static double lifecycle_on_two_threads(void) {
    pthread_t other;
    double first, second;
    require(pthread_create(&other, NULL, lifecycle_thread, &second) == 0);
    lifecycle_thread(&first);
    pthread_join(other, NULL);
    return 1 / (1 / first + 1 / second);
}

static void load_key(void) {
    BIO *in = BIO_new_mem_buf(pem, (int) pem_length);
    EVP_PKEY *key = PEM_read_bio_PrivateKey(in, NULL, NULL, NULL);
    require(key != NULL);
    EVP_PKEY_free(key);
    BIO_free(in);
}

static void read_pem(const char *path) {
    BIO *file = BIO_new_file(path, "rb");
    pem = malloc(BLOCK);
    require(file != NULL && (pem_length = BIO_read(file, pem, BLOCK)) > 0);
}

static SSL_CTX *new_context(const SSL_METHOD *side) {
    SSL_CTX *context = SSL_CTX_new(side);
    require(SSL_CTX_set_ciphersuites(context, "TLS_AES_128_GCM_SHA256") && SSL_CTX_set1_groups_list(context, "X25519"));
    SSL_CTX_set_session_cache_mode(context, SSL_SESS_CACHE_OFF);
    SSL_CTX_set_num_tickets(context, 0);
    return context;
}

static void set_up_tls(const char *identity, const char *root) {
    client_context = new_context(TLS_client_method());
    server_context = new_context(TLS_server_method());
    SSL_CTX_set_verify(client_context, SSL_VERIFY_PEER, NULL);
    require(SSL_CTX_load_verify_file(client_context, root) && SSL_CTX_use_certificate_chain_file(server_context, identity)
            && SSL_CTX_use_PrivateKey_file(server_context, identity, SSL_FILETYPE_PEM));
}

static void connect_tls(void) {
    BIO *near, *far;
    SSL *ssl;
    require(BIO_new_bio_pair(&near, 0, &far, 0));
    client = BIO_push(BIO_new_ssl(client_context, 1), near);
    server = BIO_push(BIO_new_ssl(server_context, 0), far);
    BIO_get_ssl(client, &ssl);
    require(SSL_set1_host(ssl, "localhost") && SSL_set_tlsext_host_name(ssl, "localhost"));
    for (int done = 0; !done;) {
        done = BIO_do_handshake(client) > 0;
        done &= BIO_do_handshake(server) > 0;
        require(ERR_peek_error() == 0);
    }
}

static void handshake(void) {
    connect_tls();
    BIO_free_all(client);
    BIO_free_all(server);
    ERR_clear_error();
}

static void record(void) {
    require(BIO_write(client, block, RECORD) == RECORD && BIO_read(server, block, RECORD) == RECORD);
}

static void (*set_up(const char *work, char **arguments))(void) {
    method = BIO_meth_new(BIO_TYPE_SOURCE_SINK, "discard");
    BIO_meth_set_write(method, discard);
    for (int i = 0; i < BLOCK; i++) block[i] = (unsigned char) rand();

    if (strcmp(work, "write") == 0) {
        chain = BIO_push(new_filter(arguments[0], 1), BIO_new(BIO_s_null()));
        return write_block;
    } else if (strcmp(work, "read") == 0) {
        source = new_source(arguments[0]);
        chain = BIO_push(new_filter(arguments[0], 0), source);
        return read_block;
    } else if (strcmp(work, "memory") == 0) {
        chain = BIO_new(BIO_s_mem());
        return write_then_read;
    } else if (strcmp(work, "callback") == 0) {
        chain = BIO_new(method);
        return write_small;
    } else if (strcmp(work, "key") == 0) {
        read_pem(arguments[0]);
        return load_key;
    } else if (strcmp(work, "handshake") == 0 || strcmp(work, "record") == 0) {
        set_up_tls(arguments[0], arguments[1]);
        connect_tls();
        return strcmp(work, "record") == 0 ? record : handshake;
    }
    require(strncmp(work, "lifecycle", strlen("lifecycle")) == 0);
    return lifecycle;
}

int main(int argc, char **argv) {
    require(argc >= 2);
    void (*operation)(void) = set_up(argv[1], argv + 2);
    measure(operation, MEASURE_SECONDS / 5);
    printf("%f\n", strcmp(argv[1], "lifecycle2") == 0 ? lifecycle_on_two_threads() : measure(operation, MEASURE_SECONDS));
    return 0;
}
