/* The C side of the benchmarks: each job as a careful C programmer would write it. */
#include <openssl/err.h>
#include <openssl/evp.h>
#include <openssl/pem.h>
#include <openssl/ssl.h>
#include <stdlib.h>
#include <string.h>

#define BLOCK 65536

typedef void (*operation)(void);

/* Random bytes. */
extern unsigned char block[BLOCK];

void require(int condition);

static inline int is(const char *work, const char *name) { return strcmp(work, name) == 0; }

/* Each sets up the named work and returns one step of it, or NULL if it does not know the name. */
operation bio_work(const char *work, char **arguments);
operation crypto_work(const char *work, char **arguments);
operation tls_work(const char *work, char **arguments);
