package org.libcrypto4j.benchmarks;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.libcrypto4j.OpenSsl;
import org.libcrypto4j.benchmarks.Contender.Sample;
import org.libcrypto4j.benchmarks.Rows.Row;

/** Runs each row's contenders in turn, several times over, so that a slow spell of the machine hits them all. */
final class Main {
    private Main() {}

    static void main(String[] arguments) throws Exception {
        Locale.setDefault(Locale.ROOT);
        int rounds = 3;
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
                "Java %s, %d processors, best of %d rounds%n%n",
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
        }
        if (chart != null) {
            Files.writeString(chart, Chart.draw(reports));
        }
    }

    private static Report measure(Row row, int rounds) throws Exception {
        List<List<Sample>> samples = row.contenders().stream()
                .<List<Sample>>map(_ -> new ArrayList<>())
                .toList();
        for (int round = 0; round < rounds; round++) {
            for (int i = 0; i < samples.size(); i++) {
                samples.get(i).add(row.contenders().get(i).measurement().take());
            }
        }
        // The first is the measure of all, so it stands on both sides of the others.
        samples.getFirst().add(row.contenders().getFirst().measurement().take());
        return new Report(
                row,
                samples.stream()
                        .map(each -> Collections.min(each, Comparator.comparingDouble(Sample::nanoseconds)))
                        .toList());
    }
}
