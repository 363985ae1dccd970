package org.libcrypto4j.benchmarks;

import java.util.concurrent.Callable;

/** One way to do a row's work. A ratio above {@code limit} is reported as a miss. */
record Contender(String name, double limit, Callable<Ratio> measurement) {
    static Contender other(String name, Callable<Ratio> measurement) {
        return new Contender(name, Double.POSITIVE_INFINITY, measurement);
    }

    boolean isOurs() {
        return name.startsWith(Rows.OURS);
    }
}
