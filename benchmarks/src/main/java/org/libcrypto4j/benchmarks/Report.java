package org.libcrypto4j.benchmarks;

import static java.lang.String.format;

import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.libcrypto4j.benchmarks.Rows.Row;

/** A row with each contender's ratio. */
record Report(Row row, List<Ratio> ratios) {
    /** A contender's time as a multiple of the reference's. */
    double ratio(int contender) {
        return ratios.get(contender).value();
    }

    /** Our own ratios, and what they are multiples of. */
    String ours() {
        return contenders(true)
                        .mapToObj(
                                i -> format("%s **%.2f**%s", name(i).replaceFirst("^[^,]*(, )?", ""), ratio(i), note(i))
                                        .strip())
                        .collect(Collectors.joining("; "))
                + format(
                        " (%s: %s)",
                        row.reference(),
                        duration(ratios.stream()
                                .mapToDouble(Ratio::referenceNanoseconds)
                                .min()
                                .orElseThrow()));
    }

    String others() {
        return contenders(false)
                .mapToObj(i -> format("%s %.2f", name(i), ratio(i)))
                .collect(Collectors.joining("; "));
    }

    Stream<String> misses() {
        return contenders(true)
                .filter(i -> ratio(i) > row.contenders().get(i).limit())
                .mapToObj(i -> format(
                        "Over its limit of %.2f: %s, %s, %.2f",
                        row.contenders().get(i).limit(), row.work(), name(i), ratio(i)));
    }

    private IntStream contenders(boolean ours) {
        return IntStream.range(0, ratios.size())
                .filter(i -> row.contenders().get(i).isOurs() == ours);
    }

    private String name(int contender) {
        return row.contenders().get(contender).name();
    }

    private String note(int contender) {
        String note = ratios.get(contender).note();
        return note.isEmpty() ? "" : ", " + note;
    }

    private static String duration(double nanoseconds) {
        List<String> units = List.of("ns", "µs", "ms", "s");
        int unit = Math.clamp((long) Math.log10(nanoseconds) / 3, 0, units.size() - 1);
        return format("%.3g %s", nanoseconds / Math.pow(1000, unit), units.get(unit));
    }
}
