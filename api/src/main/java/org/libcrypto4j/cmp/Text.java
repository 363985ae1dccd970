package org.libcrypto4j.cmp;

/** What a peer wrote, made fit for a message or a log. */
final class Text {
    private Text() {}

    static String oneLine(String text) {
        return text.replaceAll("[\\p{Cc}\\p{Zl}\\p{Zp}]+", " ").strip();
    }
}
