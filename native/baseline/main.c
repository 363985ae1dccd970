/* Usage: baseline THREADS MILLISECONDS WORK [ARGUMENT...]. Prints nanoseconds an operation, over all threads. */
#include "baseline.h"

#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <time.h>

#define WARM_UP_SECONDS 0.015
#define MOST_THREADS 2

unsigned char block[BLOCK];

static operation step;
static double window;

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
    for (long batch = 1; (elapsed = now() - start) < seconds; batch += batch < 1000 && elapsed < 0.001) {
        for (long i = 0; i < batch; i++) step();
        count += batch;
    }
    return count / elapsed;
}

static void *run(void *result) {
    rate(WARM_UP_SECONDS);
    *(double *) result = rate(window);
    return NULL;
}

int main(int argc, char **argv) {
    pthread_t workers[MOST_THREADS];
    double rates[MOST_THREADS], total = 0;
    require(argc >= 4);
    int threads = atoi(argv[1]);
    require(threads >= 1 && threads <= MOST_THREADS);
    window = atof(argv[2]) / 1000;
    signal(SIGPIPE, SIG_IGN);
    for (int i = 0; i < BLOCK; i++) block[i] = (unsigned char) rand();
    require((step = bio_work(argv[3], argv + 4)) || (step = crypto_work(argv[3], argv + 4))
            || (step = tls_work(argv[3], argv + 4)));

    /* Never on the only thread, where malloc would skip the locks that it takes in any server and any JVM. */
    for (int i = 0; i < threads; i++) require(pthread_create(&workers[i], NULL, run, &rates[i]) == 0);
    for (int i = 0; i < threads; i++) {
        pthread_join(workers[i], NULL);
        total += rates[i];
    }
    printf("%f\n", 1e9 / total);
    return 0;
}
