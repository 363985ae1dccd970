package org.libcrypto4j.benchmarks;

import static java.lang.String.format;

import java.util.List;
import java.util.StringJoiner;
import org.libcrypto4j.benchmarks.Contender.Sample;
import org.libcrypto4j.benchmarks.Rows.Row;

/** A row with each contender's median. */
record Report(Row row, List<Sample> medians) {
    static final String HEADER = "| Work | Compared with | libcrypto4j (target) | Others |\n|---|---|---|---|\n";

    /** A contender's time as a multiple of the first one's. */
    double ratio(int contender) {
        return medians.get(contender).nanoseconds() / medians.getFirst().nanoseconds();
    }

    String tableRow() {
        StringJoiner ours = new StringJoiner("; ");
        StringJoiner others = new StringJoiner("; ");
        for (int i = 1; i < medians.size(); i++) {
            Contender contender = row.contenders().get(i);
            if (contender.isOurs()) {
                String variant = contender.name().replaceFirst("^[^,]*(, )?", "");
                String verdict = ratio(i) <= contender.limit() ? "" : ", missed";
                ours.add(format("%s **%.2f** (%.2f%s)%s", variant, ratio(i), contender.limit(), verdict, note(i))
                        .strip());
            } else {
                others.add(format("%s %.2f", contender.name(), ratio(i)));
            }
        }
        String first = row.contenders().getFirst().name() + ": "
                + duration(medians.getFirst().nanoseconds()) + note(0);
        return format("| %s | %s | %s | %s |", row.work(), first, ours, others);
    }

    private String note(int contender) {
        String note = medians.get(contender).note();
        return note.isEmpty() ? "" : ", " + note;
    }

    private static String duration(double nanoseconds) {
        List<String> units = List.of("ns", "µs", "ms", "s");
        int unit = Math.clamp((long) Math.log10(nanoseconds) / 3, 0, units.size() - 1);
        return format("%.3g %s", nanoseconds / Math.pow(1000, unit), units.get(unit));
    }
}
