package org.libcrypto4j.benchmarks;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.Callable;

/**
 * A time as a multiple of the reference's. A shared machine changes speed by half from one second to the next, so each
 * is made from two times that were taken side by side.
 */
record Ratio(double value, double referenceNanoseconds, String note) {
    /** The median of some turns. Both give nanoseconds. */
    static Ratio alternating(int turns, Callable<Double> reference, Callable<Double> contender) throws Exception {
        List<Ratio> ratios = new ArrayList<>();
        for (int i = 0; i < turns; i++) {
            double base = reference.call();
            ratios.add(new Ratio(contender.call() / base, base, ""));
        }
        return median(ratios);
    }

    static Ratio median(List<Ratio> ratios) {
        return ratios.stream()
                .sorted(Comparator.comparingDouble(Ratio::value))
                .toList()
                .get(ratios.size() / 2);
    }

    Ratio noting(String text) {
        return new Ratio(value, referenceNanoseconds, text);
    }
}
