package org.libcrypto4j.internal.pem;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The {@code Name: value} lines that may open a PEM block, and the offset at which they end. */
public record PemHeaders(List<Map.Entry<String, String>> headers, int end) {
    public static final String PROC_TYPE = "Proc-Type";
    public static final String DEK_INFO = "DEK-Info";

    private static final int ENCRYPTION_SPAN = 512;
    private static final Pattern ENCRYPTION = Pattern.compile(
            "Proc-Type:\\s*4,\\s*ENCRYPTED[\\s>]*DEK-Info:\\s*([A-Za-z0-9-]{1,32}),\\s*(\\p{XDigit}{16})(\\p{XDigit}{16})?");
    private static final Pattern SHORT_IV = Pattern.compile("(?i)(DES|BF|RC2|RC5|IDEA|CAST).*");

    public static PemHeaders parse(byte[] text, int from, int to) {
        List<Map.Entry<String, String>> headers = new ArrayList<>(0);
        int end = readEncryption(text, from, to, headers);
        while (true) {
            int start = skipMargin(text, end, to);
            int colon = start;
            while (colon < to && isNameCharacter(text[colon])) {
                colon++;
            }
            if (colon == start || colon == to || text[colon] != ':') {
                return new PemHeaders(headers, end);
            }
            end = lineEnd(text, colon, to);
            StringBuilder value = new StringBuilder(string(text, colon + 1, end));
            int indent = indent(text, start);
            while (continues(text, end, to, indent)) {
                int next = lineEnd(text, end + 1, to);
                value.append(' ').append(string(text, end + 1, next));
                end = next;
            }
            headers.add(Map.entry(string(text, start, colon), value.toString().strip()));
        }
    }

    public static boolean isNameCharacter(int b) {
        return b > ' ' && b <= '~' && b != ':';
    }

    /** The two headers of an encrypted key have a fixed form, so they are found even where the line ends are lost. */
    private static int readEncryption(byte[] text, int from, int to, List<Map.Entry<String, String>> headers) {
        int start = skipMargin(text, from, to);
        if (!Bytes.startsWith(text, start, PROC_TYPE)) {
            return from;
        }
        Matcher matcher =
                ENCRYPTION.matcher(new String(text, start, Math.min(to - start, ENCRYPTION_SPAN), ISO_8859_1));
        if (!matcher.lookingAt()) {
            return from;
        }
        String cipher = matcher.group(1);
        boolean isShort = matcher.group(3) == null || SHORT_IV.matcher(cipher).matches();
        headers.add(Map.entry(PROC_TYPE, "4,ENCRYPTED"));
        headers.add(Map.entry(DEK_INFO, cipher + "," + matcher.group(2) + (isShort ? "" : matcher.group(3))));
        return start + matcher.end(isShort ? 2 : 3);
    }

    /** A line that is indented deeper than its header, and is not blank, belongs to it. */
    private static boolean continues(byte[] text, int lineEnd, int to, int indent) {
        if (lineEnd == to) {
            return false;
        }
        int end = lineEnd(text, lineEnd + 1, to);
        int start = Bytes.skipSpace(text, lineEnd + 1, end);
        return start < end && start - (lineEnd + 1) > indent;
    }

    private static int indent(byte[] text, int start) {
        int margin = start;
        while (margin > 0 && (text[margin - 1] == ' ' || text[margin - 1] == '\t')) {
            margin--;
        }
        return start - margin;
    }

    private static int skipMargin(byte[] text, int from, int to) {
        int position = from;
        while (position < to && (Bytes.isSpace(text[position]) || text[position] == '>')) {
            position++;
        }
        return position;
    }

    private static int lineEnd(byte[] text, int from, int to) {
        int end = from;
        while (end < to && text[end] != '\n' && text[end] != TextCleanup.SOFT_BREAK) {
            end++;
        }
        return end;
    }

    private static String string(byte[] text, int from, int to) {
        return new String(text, from, to - from, UTF_8).replace('\0', ' ').strip();
    }
}
