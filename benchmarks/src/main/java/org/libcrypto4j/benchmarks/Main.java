package org.libcrypto4j.benchmarks;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.libcrypto4j.OpenSsl;
import org.libcrypto4j.benchmarks.Rows.Row;

/** Measures the rows, and prints them as a table. */
final class Main {
    private Main() {}

    static void main(String[] arguments) throws Exception {
        Locale.setDefault(Locale.ROOT);
        int rounds = 1;
        boolean peers = true;
        Path chart = null;
        Path saved = null;
        Column beside = null;
        Pattern chosen = Pattern.compile("");
        for (Iterator<String> words = List.of(arguments).iterator(); words.hasNext(); ) {
            String word = words.next();
            switch (word) {
                case "--rounds" -> rounds = Integer.parseInt(words.next());
                case "--no-peers" -> peers = false;
                case "--save" -> saved = Path.of(words.next());
                case "--beside" -> beside = Column.read(Path.of(words.next()));
                case "--chart" -> chart = Path.of(words.next());
                default -> chosen = Pattern.compile(word);
            }
        }
        Column own = new Column(OpenSsl.version());
        System.out.printf(
                "Java %s, %d processors, median of %d rounds%n%n",
                Runtime.version(), Runtime.getRuntime().availableProcessors(), rounds);
        List<Column> columns = beside == null ? List.of(own) : List.of(own, beside);
        System.out.printf(
                "| Work | %s | Others, beside %s |%n|---|---|%s%n",
                columns.stream().map(Column::title).collect(Collectors.joining(" | ")),
                own.title(),
                "---|".repeat(columns.size()));
        List<Report> reports = new ArrayList<>();
        for (Row row : Rows.all()) {
            if (chosen.matcher(row.work()).find()) {
                Report report = measure(peers ? row : row.withoutPeers(), rounds);
                reports.add(report);
                own.put(row.work(), report.ours());
                System.out.printf(
                        "| %s | %s | %s |%n",
                        row.work(),
                        columns.stream().map(column -> column.get(row.work())).collect(Collectors.joining(" | ")),
                        report.others());
            }
        }
        reports.stream().flatMap(Report::misses).forEach(System.err::println);
        if (saved != null) {
            own.write(saved);
        } else if (chart != null) {
            Files.writeString(chart, Chart.draw(reports));
        }
    }

    private static Report measure(Row row, int rounds) throws Exception {
        List<Ratio> medians = new ArrayList<>();
        for (Contender contender : row.contenders()) {
            List<Ratio> ratios = new ArrayList<>();
            for (int round = 0; round < rounds; round++) {
                ratios.add(contender.measurement().call());
            }
            medians.add(Ratio.median(ratios));
        }
        return new Report(row, medians);
    }
}
