/* Usage: baseline THREADS WARM-UP-SECONDS WORK [ARGUMENT...].
 * Prints nanoseconds an operation, over all threads, in the fastest window. */
#include "baseline.h"
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <time.h>

#define WINDOWS 10
#define WINDOW_SECONDS 0.1
#define MOST_THREADS 2

unsigned char block[BLOCK];

static operation step;
static double warm_up;
static pthread_barrier_t window_start;

void require(int condition) {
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

static double rate(double seconds) {
    long count = 0;
    double start = now(), elapsed;
    for (long batch = 1; (elapsed = now() - start) < seconds; batch += batch < 1000 && elapsed < 0.002) {
        for (long i = 0; i < batch; i++) step();
        count += batch;
    }
    return count / elapsed;
}

static void *run(void *result) {
    double *rates = result;
    rate(warm_up);
    for (int i = 0; i < WINDOWS; i++) {
        pthread_barrier_wait(&window_start);
        rates[i] = rate(WINDOW_SECONDS);
    }
    return NULL;
}

int main(int argc, char **argv) {
    pthread_t others[MOST_THREADS];
    double rates[MOST_THREADS][WINDOWS] = {0}, fastest = 0;
    require(argc >= 4);
    int threads = atoi(argv[1]);
    require(threads >= 1 && threads <= MOST_THREADS);
    warm_up = atof(argv[2]);
    require(pthread_barrier_init(&window_start, NULL, threads) == 0);
    signal(SIGPIPE, SIG_IGN);
    for (int i = 0; i < BLOCK; i++) block[i] = (unsigned char) rand();
    require((step = bio_work(argv[3], argv + 4)) || (step = crypto_work(argv[3], argv + 4))
            || (step = tls_work(argv[3], argv + 4)));

    for (int i = 1; i < threads; i++) require(pthread_create(&others[i], NULL, run, rates[i]) == 0);
    run(rates[0]);
    for (int i = 1; i < threads; i++) pthread_join(others[i], NULL);
    for (int i = 0; i < WINDOWS; i++) {
        if (rates[0][i] + rates[1][i] > fastest) fastest = rates[0][i] + rates[1][i];
    }
    printf("%f\n", 1e9 / fastest);
    return 0;
}
