/* TLS 1.3 over a BIO pair, and the client that loads the HTTPS servers. */
#include "baseline.h"

static SSL_CTX *client_context, *server_context;
static int size, resumes;
static const char *address;
static _Thread_local BIO *client, *server;
static _Thread_local SSL_SESSION *session;

static SSL_CTX *new_context(const SSL_METHOD *side) {
    SSL_CTX *context = SSL_CTX_new(side);
    require(SSL_CTX_set_ciphersuites(context, "TLS_AES_128_GCM_SHA256") && SSL_CTX_set1_groups_list(context, "X25519")
            && SSL_CTX_set_min_proto_version(context, TLS1_3_VERSION));
    return context;
}

static SSL *ssl_of(BIO *filter) {
    SSL *ssl;
    BIO_get_ssl(filter, &ssl);
    return ssl;
}

static void connect_pair(void) {
    BIO *near, *far;
    require(BIO_new_bio_pair(&near, 0, &far, 0));
    client = BIO_push(BIO_new_ssl(client_context, 1), near);
    server = BIO_push(BIO_new_ssl(server_context, 0), far);
    SSL *ssl = ssl_of(client);
    require(SSL_set1_host(ssl, "localhost") && SSL_set_tlsext_host_name(ssl, "localhost") && SSL_set_session(ssl, session));
    for (int done = 0; !done;) {
        done = BIO_do_handshake(client) > 0;
        done &= BIO_do_handshake(server) > 0;
        require(ERR_peek_error() == 0);
    }
}

static void handshake(void) {
    char byte;
    connect_pair();
    if (resumes) {
        require(SSL_session_reused(ssl_of(client)) == (session != NULL) && BIO_read(client, &byte, 1) < 0);
        SSL_SESSION_free(session);
        session = SSL_get1_session(ssl_of(client));
    }
    BIO_free_all(client);
    BIO_free_all(server);
    ERR_clear_error();
}

static void record(void) {
    if (client == NULL) connect_pair();
    require(BIO_write(client, block, size) == size && BIO_read(server, block, size) == size);
}

/* Each reply ends with a dot. */
static void get(void) {
    static const char request[] = "GET / HTTP/1.1\r\nHost: localhost\r\n\r\n";
    char reply[1024];
    int count;
    if (client == NULL) {
        client = BIO_new_ssl_connect(client_context);
        BIO_set_conn_hostname(client, address);
        BIO_set_conn_mode(client, BIO_SOCK_NODELAY);
    }
    require(BIO_puts(client, request) > 0);
    do require((count = BIO_read(client, reply, sizeof reply)) > 0);
    while (reply[count - 1] != '.');
}

static void connect_and_get(void) {
    get();
    BIO_free_all(client);
    client = NULL;
}

operation tls_work(const char *work, char **arguments) {
    client_context = new_context(TLS_client_method());
    if (is(work, "get") || is(work, "connect")) {
        /* It verifies nothing, so that most of the work is the server's. */
        address = arguments[0];
        return is(work, "get") ? get : connect_and_get;
    }
    server_context = new_context(TLS_server_method());
    SSL_CTX_set_verify(client_context, SSL_VERIFY_PEER, NULL);
    require(SSL_CTX_load_verify_file(client_context, arguments[1])
            && SSL_CTX_use_certificate_chain_file(server_context, arguments[0])
            && SSL_CTX_use_PrivateKey_file(server_context, arguments[0], SSL_FILETYPE_PEM));
    if (is(work, "record")) {
        size = atoi(arguments[2]);
        return record;
    }
    resumes = is(work, "resume");
    return resumes || is(work, "handshake") ? handshake : NULL;
}
