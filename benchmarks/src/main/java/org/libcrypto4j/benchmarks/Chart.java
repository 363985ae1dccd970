package org.libcrypto4j.benchmarks;

import static java.lang.String.format;

import java.util.List;

/** Every ratio of a run as a dot on one logarithmic axis, in SVG. */
final class Chart {
    private static final int WIDTH = 900;
    private static final int LEFT = 320;
    private static final int TOP = 60;
    private static final int ROW = 34;
    private static final int LOWEST_POWER = -5;
    private static final int HIGHEST_POWER = 5;

    private Chart() {}

    static String draw(List<Report> reports) {
        int bottom = TOP + ROW * reports.size();
        StringBuilder svg = new StringBuilder(format("""
                <svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" font-family="sans-serif" font-size="12">
                <rect width="100%%" height="100%%" fill="white"/>
                <text x="10" y="22" font-size="14">Time as a multiple of what each row is compared with. \
                Left is faster; <tspan fill="#1560bd" font-weight="bold">blue is libcrypto4j</tspan>.</text>
                """, WIDTH, bottom + 10));
        for (int power = LOWEST_POWER; power <= HIGHEST_POWER; power++) {
            double x = x(Math.pow(2, power));
            svg.append(format(
                    "<path d=\"M%.0f %dV%d\" stroke=\"%s\"/><text x=\"%1$.0f\" y=\"%d\" text-anchor=\"middle\">%s</text>\n",
                    x,
                    TOP - 8,
                    bottom,
                    power == 0 ? "#444" : "#e4e4e4",
                    TOP - 14,
                    power < 0 ? "1/" + (1 << -power) : 1 << power));
        }
        for (int i = 0; i < reports.size(); i++) {
            drawRow(svg, reports.get(i), TOP + ROW * i + ROW / 2);
        }
        return svg.append("</svg>\n").toString();
    }

    private static void drawRow(StringBuilder svg, Report report, int y) {
        svg.append(
                format("<text x=\"10\" y=\"%d\">%s</text>", y + 4, report.row().work()));
        svg.append(format("<path d=\"M%d %dH%d\" stroke=\"#eee\"/>\n", LEFT, y, WIDTH - 30));
        for (int i = report.ratios().size() - 1; i >= 0; i--) {
            Contender contender = report.row().contenders().get(i);
            double x = x(report.ratio(i));
            svg.append(format(
                    "<circle cx=\"%.0f\" cy=\"%d\" r=\"%d\" fill=\"%s\"/>",
                    x, y, contender.isOurs() ? 5 : 4, contender.isOurs() ? "#1560bd" : "#999"));
            if (!contender.isOurs()) {
                svg.append(format(
                        "<text x=\"%.0f\" y=\"%d\" font-size=\"9\" text-anchor=\"middle\" fill=\"#555\">%s</text>\n",
                        x, i % 2 == 0 ? y - 7 : y + 14, contender.name()));
            }
        }
    }

    private static double x(double ratio) {
        double power = Math.clamp(Math.log(ratio) / Math.log(2), LOWEST_POWER, HIGHEST_POWER);
        return LEFT + (power - LOWEST_POWER) * (WIDTH - 30 - LEFT) / (HIGHEST_POWER - LOWEST_POWER);
    }
}
