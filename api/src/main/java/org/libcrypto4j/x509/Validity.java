package org.libcrypto4j.x509;

import java.time.Duration;
import java.time.Instant;
import org.libcrypto4j.internal.x509.Temporaries;

/** A period that is either fixed, or starts each time that something is signed. */
@FunctionalInterface
interface Validity {
    record Period(Instant start, Instant end) {}

    Period now();

    static Validity between(Instant start, Instant end) {
        if (Temporaries.requireEncodable(end).isBefore(Temporaries.requireEncodable(start))) {
            throw new IllegalArgumentException("A validity cannot end at " + end + ", before its start at " + start);
        }
        return () -> new Period(start, end);
    }

    static Validity days(int days, Duration backdating) {
        if (days < 1) {
            throw new IllegalArgumentException("A validity is one day or more, not " + days);
        }
        return () -> {
            Instant start = Instant.now().minus(backdating);
            return new Period(start, start.plus(Duration.ofDays(days)));
        };
    }
}
