/*
 * An allocator for libcrypto that counts live blocks and can fail one request. The safety tests load it into a child
 * JVM before libcrypto's first allocation. It is C because the library makes critical downcalls, under which an upcall
 * would end the JVM.
 */
#include <openssl/crypto.h>
#include <pthread.h>
#include <stdalign.h>
#include <stdatomic.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* What precedes each block. Live blocks form a ring, oldest first. */
struct block {
    alignas(max_align_t) struct block *older;
    struct block *newer;
    size_t size;
    const char *file;
    int line;
};

/* Fills new and freed blocks, so that a pointer read from either one faults. */
enum { POISON = 0xdd };

static struct block ring = {.older = &ring, .newer = &ring};
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static long live;

/* For all threads, since CMP works on one of its own. */
static atomic_long until_failure;
static char failing_file[100];
static char failed_site[200];

/* The source file of each request since the log was started. */
enum { LOG_SIZE = 1 << 16 };
static const char *logged_files[LOG_SIZE];
static atomic_long logged;

static void *allocate(size_t size, const char *file, int line)
{
    if (size == 0)
        return NULL;
    if (file == NULL)
        file = "";
    logged_files[logged++ % LOG_SIZE] = file;
    if (until_failure > 0 && strstr(file, failing_file) != NULL && --until_failure == 0) {
        snprintf(failed_site, sizeof failed_site, "%s:%d", file, line);
        return NULL;
    }
    struct block *block = malloc(sizeof *block + size);
    if (block == NULL)
        return NULL;
    pthread_mutex_lock(&lock);
    *block = (struct block){.older = ring.older, .newer = &ring, .size = size, .file = file, .line = line};
    ring.older = ring.older->newer = block;
    live++;
    pthread_mutex_unlock(&lock);
    return memset(block + 1, POISON, size);
}

static void release(void *memory, const char *file, int line)
{
    if (memory == NULL)
        return;
    struct block *block = (struct block *)memory - 1;
    pthread_mutex_lock(&lock);
    if (block->size == 0 || block->older->newer != block) {
        fprintf(stderr, "Double or wild free at %s:%d\n", file, line);
        abort();
    }
    block->older->newer = block->newer;
    block->newer->older = block->older;
    live--;
    pthread_mutex_unlock(&lock);
    /* Through a volatile pointer, or the compiler would drop a store to memory that is about to be freed. */
    void *(*volatile fill)(void *, int, size_t) = memset;
    fill(memory, POISON, block->size);
    fill(block, 0, sizeof *block);
    free(block);
}

static void *reallocate(void *memory, size_t size, const char *file, int line)
{
    void *moved = allocate(size, file, line);
    if (moved == NULL && size != 0)
        return NULL;
    if (moved != NULL && memory != NULL) {
        size_t old_size = ((struct block *)memory - 1)->size;
        memcpy(moved, memory, old_size < size ? old_size : size);
    }
    release(memory, file, line);
    return moved;
}

/* Answers 0 if libcrypto has allocated already. */
long allocations_install(void)
{
    return CRYPTO_set_mem_functions(allocate, reallocate, release);
}

long allocations_live(void)
{
    pthread_mutex_lock(&lock);
    long count = live;
    pthread_mutex_unlock(&lock);
    return count;
}

/* Starts the log again, and answers how many entries it had. */
long allocations_restart_log(void)
{
    long count = atomic_exchange(&logged, 0);
    return count < LOG_SIZE ? count : LOG_SIZE;
}

const char *allocations_logged_file(long index)
{
    return logged_files[index];
}

/* Fails the nth request from now among those whose source file has the given text in its name; none if n is 0. */
void allocations_fail(long n, const char *file)
{
    if (n > 0)
        snprintf(failing_file, sizeof failing_file, "%s", file);
    until_failure = n;
}

void allocations_forget_failure(void)
{
    failed_site[0] = '\0';
}

/* Where the request that was failed came from; empty if there were fewer than n. */
const char *allocations_failed_site(void)
{
    return failed_site;
}

/* Where the live block came from that has the given number of newer ones. */
const char *allocations_live_site(long newer)
{
    static _Thread_local char site[200];
    pthread_mutex_lock(&lock);
    struct block *block = ring.older;
    while (newer-- > 0 && block != &ring)
        block = block->older;
    snprintf(site, sizeof site, "%s:%d", block->file == NULL ? "" : block->file, block->line);
    pthread_mutex_unlock(&lock);
    return site;
}
