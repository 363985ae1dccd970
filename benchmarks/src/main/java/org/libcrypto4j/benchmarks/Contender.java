package org.libcrypto4j.benchmarks;

/**
 * One way to do a row's work.
 *
 * @param limit for our own, the most that it may take as a multiple of the row's first contender; else 0
 */
record Contender(String name, double limit, Measurement measurement) {
    /** The time of one operation, and anything else worth showing. */
    record Sample(double nanoseconds, String note) {}

    @FunctionalInterface
    interface Measurement {
        Sample take() throws Exception;
    }

    static Contender other(String name, Measurement measurement) {
        return new Contender(name, 0, measurement);
    }

    boolean isOurs() {
        return limit > 0;
    }
}
