package org.libcrypto4j.internal.pem;

import java.util.Arrays;
import java.util.Map;

/**
 * Undoes what editors, shells, JSON, URLs and web pages do to PEM text, in time linear in its length.
 *
 * <p>In the result, LF ends a line of the original, so that line numbers hold, and {@link #SOFT_BREAK} stands for a
 * line end that was written as an escape. A kind of escape is undone only where the text shows that it is in use, so a
 * backslash or a percent sign in a header survives.
 */
public final class TextCleanup {
    public static final byte SOFT_BREAK = '\r';

    private static final Map<String, String> HTML =
            Map.of("<br>", "\r", "<br/>", "\r", "<br />", "\r", "<BR>", "\r", "&nbsp;", " ");
    private static final int LONGEST_ENTITY = 8;

    private final byte[] in;
    private final byte[] out;
    private final boolean isSource;
    private final boolean isUrl;
    private final boolean isHtml;
    private int position;
    private int length;

    /** Where the block ends that is a web form's value, in which a plus sign is a space. Elsewhere it is base64. */
    private int formEnd;

    private TextCleanup(byte[] text) {
        in = text;
        out = new byte[text.length];
        isSource = Bytes.containsAny(text, "-\\", "-\"", "-'", "\\/", "\\u00", "=\\n");
        isUrl = Bytes.containsAny(text, "BEGIN%20", "-%0");
        isHtml = Bytes.containsAny(text, "-&#", "-<br", "-<BR", "&#43;", "&#x2B;");
    }

    /** Gives {@code text} itself if it is clean, and otherwise a new array. */
    public static byte[] clean(byte[] text) {
        if (isClean(text)) {
            return text;
        }
        byte[] narrow = WideText.narrow(text);
        byte[] plain = Typography.toPlain(narrow);
        try {
            return new TextCleanup(plain).run();
        } finally {
            Bytes.wipeCopy(narrow, text);
            Bytes.wipeCopy(plain, text);
        }
    }

    /** A copy of a range without the NULs and byte-order marks of wide text that {@link #clean} took for narrow. */
    public static byte[] narrowed(byte[] text, int from, int to) {
        byte[] range = Arrays.copyOfRange(text, from, to);
        try {
            return WideText.dropPadding(range);
        } finally {
            Arrays.fill(range, (byte) 0);
        }
    }

    private static boolean isClean(byte[] text) {
        for (byte b : text) {
            if (b <= 0 || b == '\r' || b == '\\' || b == '"' || b == '\'' || b == '%' || b == '&' || b == '<') {
                return false;
            }
        }
        return true;
    }

    private byte[] run() {
        while (position < in.length) {
            byte b = in[position];
            boolean replaced = switch (b) {
                case '\r' -> carriageReturns();
                case '\\' -> isSource && backslashEscape();
                case '"', '\'' -> isSource && joinedLiterals(String.valueOf((char) b));
                case '+' -> isUrl && isInForm() && emit(" ", position + 1);
                case '%' -> isUrl && code(position + 1, position + 3, 16, position + 3);
                case '&' -> isHtml && (replace(HTML) || numericEntity());
                case '<' -> isHtml && replace(HTML);
                default -> false;
            };
            if (!replaced) {
                out[length++] = in[position++];
            }
        }
        return Bytes.shrink(out, length);
    }

    private boolean isInForm() {
        if (position >= formEnd && Bytes.startsWith(in, position - "-BEGIN".length(), "-BEGIN")) {
            int end = Bytes.indexOf(in, position, in.length, "-END+");
            int closing = end < 0 ? -1 : Bytes.indexOf(in, end, in.length, "--");
            formEnd = closing < 0 ? in.length : closing;
        }
        return position < formEnd;
    }

    /** CR, CR LF, and the CR CR LF of a file that was converted twice. */
    private boolean carriageReturns() {
        int end = skip(position, '\r');
        if (Bytes.startsWith(in, end, "\n")) {
            position = end;
            return true;
        }
        return emit("\n".repeat(end - position), end);
    }

    /** Any number of backslashes counts as one, since each layer of quoting doubles them. */
    private boolean backslashEscape() {
        int letter = skip(position, '\\');
        int next = letter + 1;
        return switch (letter < in.length ? in[letter] : '\n') {
            case 'n' -> emit("\r", next);
            case 'r', 't', 's', ' ' -> emit(" ", next);
            case '/', '=', ':' -> emit("", letter);
            case '\n', '\r' -> emit("", letter);
            case 'u' -> code(next, next + 4, 16, next + 4) || emit("\\", letter);
            default -> emit("\\", letter);
        };
    }

    /** The end of one string literal and the start of the next, as in source code or a JSON array of lines. */
    private boolean joinedLiterals(String quote) {
        int end = Bytes.skipSpace(in, position + 1, in.length);
        if (Bytes.startsWith(in, end, "+") || Bytes.startsWith(in, end, ",") || Bytes.startsWith(in, end, "\\")) {
            end = Bytes.skipSpace(in, end + 1, in.length);
        }
        if (!Bytes.startsWith(in, end, quote)) {
            return false;
        }
        return emit("\r" + "\n".repeat(Bytes.countLineEnds(in, position, end)), end + 1);
    }

    private boolean numericEntity() {
        int end = Bytes.indexOf(in, position, Math.min(in.length, position + LONGEST_ENTITY), ";");
        return Bytes.startsWith(in, position, "&#x")
                ? code(position + 3, end, 16, end + 1)
                : Bytes.startsWith(in, position, "&#") && code(position + 2, end, 10, end + 1);
    }

    /** Emits the ASCII character whose number is written in the range. */
    private boolean code(int from, int to, int radix, int next) {
        if (from >= to || to > in.length) {
            return false;
        }
        int code = 0;
        for (int i = from; i < to; i++) {
            int digit = Character.digit(in[i], radix);
            code = code * radix + digit;
            if (digit < 0 || code > Byte.MAX_VALUE) {
                return false;
            }
        }
        out[length++] = code == '\n' ? SOFT_BREAK : code == '\r' ? (byte) ' ' : (byte) code;
        position = next;
        return true;
    }

    private boolean replace(Map<String, String> replacements) {
        for (Map.Entry<String, String> entry : replacements.entrySet()) {
            if (Bytes.startsWith(in, position, entry.getKey())) {
                return emit(entry.getValue(), position + entry.getKey().length());
            }
        }
        return false;
    }

    private boolean emit(String replacement, int next) {
        for (int i = 0; i < replacement.length(); i++) {
            out[length++] = (byte) replacement.charAt(i);
        }
        position = next;
        return true;
    }

    private int skip(int from, char repeated) {
        int end = from;
        while (end < in.length && in[end] == repeated) {
            end++;
        }
        return end;
    }
}
