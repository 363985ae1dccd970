/* A provider like a hardware token's: the URI "vault:" asks for the PIN 4711 and yields a key that never leaves. */
#include <openssl/core_dispatch.h>
#include <openssl/core_names.h>
#include <openssl/core_object.h>
#include <openssl/params.h>
#include <stdlib.h>
#include <string.h>

#define ENTRY(id, function) {id, (void (*)(void))function}

static int the_key;

static void *key_load(const void *reference, size_t size) { return &the_key; }
static void key_free(void *key) {}
static int key_has(const void *key, int selection) { return 1; }

static const OSSL_PARAM *key_gettable(void *provider) {
    static const OSSL_PARAM gettable[] = {OSSL_PARAM_int(OSSL_PKEY_PARAM_BITS, NULL), OSSL_PARAM_END};
    return gettable;
}

static int key_get(void *key, OSSL_PARAM parameters[]) {
    OSSL_PARAM *bits = OSSL_PARAM_locate(parameters, OSSL_PKEY_PARAM_BITS);
    return bits == NULL || OSSL_PARAM_set_int(bits, 123);
}

/* The state of an open store is whether it has been read. */
static void *store_open(void *provider, const char *uri) { return calloc(1, sizeof(int)); }
static int store_set(void *state, const OSSL_PARAM parameters[]) { return 1; }
static int store_eof(void *state) { return *(int *)state; }

static int store_close(void *state) {
    free(state);
    return 1;
}

static int store_load(void *state, OSSL_CALLBACK *yield, void *receiver, OSSL_PASSPHRASE_CALLBACK *ask, void *asked) {
    char pin[16];
    size_t length = 0;
    int type = OSSL_OBJECT_PKEY;
    OSSL_PARAM object[] = {
        OSSL_PARAM_int(OSSL_OBJECT_PARAM_TYPE, &type),
        OSSL_PARAM_utf8_string(OSSL_OBJECT_PARAM_DATA_TYPE, "HELD", 4),
        OSSL_PARAM_octet_string(OSSL_OBJECT_PARAM_REFERENCE, &the_key, sizeof the_key),
        OSSL_PARAM_END,
    };

    if (!ask(pin, sizeof pin, &length, NULL, asked) || length != 4 || memcmp(pin, "4711", 4) != 0)
        return 0;
    *(int *)state = 1;
    return yield(object, receiver);
}

static const OSSL_ALGORITHM *query(void *provider, int operation, int *no_cache) {
    static const OSSL_DISPATCH key[] = {
        ENTRY(OSSL_FUNC_KEYMGMT_LOAD, key_load),
        ENTRY(OSSL_FUNC_KEYMGMT_FREE, key_free),
        ENTRY(OSSL_FUNC_KEYMGMT_HAS, key_has),
        ENTRY(OSSL_FUNC_KEYMGMT_GET_PARAMS, key_get),
        ENTRY(OSSL_FUNC_KEYMGMT_GETTABLE_PARAMS, key_gettable),
        {0},
    };
    static const OSSL_DISPATCH store[] = {
        ENTRY(OSSL_FUNC_STORE_OPEN, store_open),
        ENTRY(OSSL_FUNC_STORE_SET_CTX_PARAMS, store_set),
        ENTRY(OSSL_FUNC_STORE_LOAD, store_load),
        ENTRY(OSSL_FUNC_STORE_EOF, store_eof),
        ENTRY(OSSL_FUNC_STORE_CLOSE, store_close),
        {0},
    };
    static const OSSL_ALGORITHM keys[] = {{"HELD", "provider=vault", key}, {0}};
    static const OSSL_ALGORITHM stores[] = {{"vault", "provider=vault", store}, {0}};

    *no_cache = 0;
    return operation == OSSL_OP_KEYMGMT ? keys : operation == OSSL_OP_STORE ? stores : NULL;
}

int OSSL_provider_init(const OSSL_CORE_HANDLE *core, const OSSL_DISPATCH *in, const OSSL_DISPATCH **out, void **provider) {
    static const OSSL_DISPATCH functions[] = {ENTRY(OSSL_FUNC_PROVIDER_QUERY_OPERATION, query), {0}};

    *out = functions;
    *provider = &the_key;
    return 1;
}
