package org.libcrypto4j.internal.pem;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Finds the PEM blocks in text that {@link TextCleanup} has been over, in time linear in its length. Text outside
 * the blocks is set apart as prose, but anything that looks like a part of a block must belong to a whole one.
 */
public final class PemScanner {
    private static final String BEGIN = "BEGIN";
    private static final String END = "END";
    private static final String DASHES = "---";
    private static final String FULL_BEGIN = "-----BEGIN";

    /** No word of a sentence is this long, and the first line of a block is. */
    private static final int DATA_RUN = 20;

    /** How far apart a sentence mentions a BEGIN line and an END line. */
    private static final int SENTENCE = 200;

    /** A line of base64 that opens with a SEQUENCE, and is at least this long, is the start of an object. */
    private static final int DATA_LINE = 56;

    /** Text outside the blocks that is not commented out: its offsets, its first line, and how many blocks precede it. */
    public record Prose(int from, int to, int line, int blocksBefore) {}

    /** What a text holds, in order. */
    public record Scan(List<Block> blocks, List<Prose> prose) {}

    private record Marker(String label, int end) {}

    private final byte[] text;
    private final List<Block> blocks = new ArrayList<>(2);
    private final List<Prose> prose = new ArrayList<>(0);
    private int position;
    private int line = 1;

    private boolean lineIsBlank = true;
    private boolean lineIsComment;
    private boolean lineHasWords;
    private int commentedBeginLine;
    private int sentenceEnd;
    private int strayDataLine;

    /** Where the prose that is being passed began, or -1. */
    private int proseStart = -1;

    private int proseLine;

    /** How much prose there was at a commented BEGIN line whose END line is still to come, or -1. */
    private int proseBeforeComment = -1;

    private PemScanner(byte[] text) {
        this.text = text;
    }

    public static Scan scan(byte[] text) throws DamagedTextException {
        PemScanner scanner = new PemScanner(text);
        try {
            scanner.run();
            return new Scan(scanner.blocks, scanner.prose);
        } catch (DamagedTextException e) {
            scanner.blocks.forEach(Block::wipe);
            throw e;
        }
    }

    private void run() throws DamagedTextException {
        while (position < text.length) {
            if (isMarker(position, BEGIN)) {
                begin();
            } else if (isMarker(position, END)) {
                strayEnd();
            } else {
                advance();
            }
        }
        endProse(position);
        refuseCutBeginLine();
        // With no block at all, the text may be bare base64.
        if (strayDataLine != 0 && !blocks.isEmpty()) {
            line = strayDataLine;
            throw damaged("this base64 is outside any block, so its BEGIN and END lines are damaged or lost");
        }
    }

    private boolean isMarker(int offset, String word) {
        return Bytes.startsWith(text, offset, word) && Bytes.startsWith(text, offset - DASHES.length(), DASHES);
    }

    private void advance() {
        byte b = text[position++];
        if (b == '\n' || b == TextCleanup.SOFT_BREAK) {
            line += b == '\n' ? 1 : 0;
            lineIsBlank = true;
            lineIsComment = false;
            lineHasWords = false;
        } else if (!Bytes.isSpace(b)) {
            lineIsComment |= lineIsBlank && opensComment(position - 1);
            if (lineIsComment) {
                endProse(position - 1);
            } else if (proseStart < 0) {
                proseStart = position - 1;
                proseLine = line;
            }
            if (lineIsBlank && strayDataLine == 0 && opensObject(position - 1)) {
                strayDataLine = line;
            }
            lineIsBlank = false;
            lineHasWords |= Character.isLetter(b);
        }
    }

    /** Two slashes are also base64. */
    private boolean opensComment(int start) {
        return text[start] == '#'
                || text[start] == ';'
                || (Bytes.startsWith(text, start, "//") && (proseBeforeComment >= 0 || !isData(start)));
    }

    /** A long run of base64, or a line of nothing else. */
    private boolean isData(int start) {
        int end = start;
        while (end < text.length && (Base64Text.isDigit(text[end]) || text[end] == '=')) {
            end++;
        }
        return end - start >= DATA_RUN
                || end == text.length
                || text[end] == '\n'
                || text[end] == TextCleanup.SOFT_BREAK;
    }

    private void endProse(int end) {
        if (proseStart >= 0 && proseStart < end) {
            prose.add(new Prose(proseStart, end, proseLine, blocks.size()));
        }
        proseStart = -1;
    }

    /** The body between a commented BEGIN line and its END line is switched off with them. */
    private void endCommentedBlock() {
        if (proseBeforeComment >= 0) {
            prose.subList(proseBeforeComment, prose.size()).clear();
            proseStart = -1;
            proseBeforeComment = -1;
        }
    }

    /** Commenting out a BEGIN line is a way to switch its block off. */
    private boolean opensObject(int start) {
        return (commentedBeginLine == 0 || commentedBeginLine < line - 1)
                && text[start] == 'M'
                && hasDigits(start, DATA_LINE)
                && text[start + 1] >= 'A'
                && text[start + 1] <= 'I';
    }

    private boolean hasDigits(int start, int count) {
        int end = start;
        while (end < text.length && end - start < count && Base64Text.isDigit(text[end])) {
            end++;
        }
        return end - start == count;
    }

    private void begin() throws DamagedTextException {
        Marker begin = marker(position + BEGIN.length());
        if (lineIsComment) {
            commentedBeginLine = line;
            proseBeforeComment = prose.size();
            advance();
        } else if (isInSentence() && !dataFollows(begin == null ? position : begin.end)) {
            sentenceEnd = position + SENTENCE;
            advance();
        } else if (begin == null) {
            throw damaged("the BEGIN line is incomplete");
        } else {
            block(begin);
        }
    }

    private void strayEnd() throws DamagedTextException {
        if (lineIsComment) {
            endCommentedBlock();
            advance();
        } else if (lineHasWords && position < sentenceEnd) {
            advance();
        } else if (commentedBeginLine == line) {
            // One comment holds whole blocks, with their line ends escaped.
            endCommentedBlock();
            while (position < text.length && text[position] != '\n') {
                position++;
            }
        } else {
            throw damaged("this END line has no BEGIN line before it");
        }
    }

    /** After a word and a space; in {@code KEY="-----BEGIN} the marker is a value. */
    private boolean isInSentence() {
        int before = dashesBefore(position) - 1;
        if (before > 0 && "\"'`(".indexOf(text[before]) >= 0) {
            before--;
        }
        return lineHasWords && before > 0 && text[before] == ' ' && text[before - 1] != ':' && text[before - 1] != '=';
    }

    private boolean dataFollows(int from) {
        int start = Bytes.skipSpace(text, from, text.length);
        return hasDigits(start, DATA_RUN) || Bytes.startsWith(text, start, PemHeaders.PROC_TYPE);
    }

    private void block(Marker begin) throws DamagedTextException {
        endProse(dashesBefore(position));
        proseBeforeComment = -1;
        int endWord = nextMarker(begin.end);
        if (!Bytes.startsWith(text, endWord, END)) {
            throw damaged(Labels.describe(begin.label) + " has no END line");
        }
        Marker end = marker(endWord + END.length());
        if (end == null || !Labels.squeeze(end.label).equals(Labels.squeeze(begin.label))) {
            throw damaged(
                    Labels.describe(begin.label) + " has an END line that does not match, on line " + lineOf(endWord));
        }
        int bodyEnd = Math.max(begin.end, dashesBefore(endWord));
        PemHeaders headers = PemHeaders.parse(text, begin.end, bodyEnd);
        try {
            byte[] content = Base64Text.decode(text, headers.end(), bodyEnd);
            blocks.add(new Block(begin.label, headers.headers(), content, line));
        } catch (Base64Text.InvalidException e) {
            throw damaged(
                    Labels.describe(begin.label) + " is damaged: " + e.getMessage() + " on line " + lineOf(e.offset));
        }
        line = lineOf(end.end);
        position = end.end;
        lineHasWords = false;
        sentenceEnd = 0;
    }

    /** The offset of the next marker's word, or the end of the text. */
    private int nextMarker(int from) {
        for (int i = from + 1; i < text.length; i++) {
            if (text[i - 1] == '-' && (isMarker(i, END) || isMarker(i, BEGIN))) {
                return i;
            }
        }
        return text.length;
    }

    private int dashesBefore(int offset) {
        int start = offset;
        while (start > 0 && text[start - 1] == '-') {
            start--;
        }
        return start;
    }

    /** Reads a label, which re-wrapping may have broken at a space, and the dashes after it. */
    private @Nullable Marker marker(int from) {
        StringBuilder label = new StringBuilder();
        int end = from;
        for (; !Bytes.startsWith(text, end, "--"); end++) {
            if (end == text.length || end - from > 2 * Labels.MAX_LENGTH) {
                return null;
            }
            if (!Bytes.isSpace(text[end])) {
                label.append(!label.isEmpty() && Bytes.isSpace(text[end - 1]) ? " " : "")
                        .append((char) (text[end] & 0xff));
            }
        }
        while (end < text.length && text[end] == '-') {
            end++;
        }
        return Labels.isValid(label) ? new Marker(label.toString(), end) : null;
    }

    /** A download that stopped in a BEGIN line must not pass for a shorter bundle. */
    private void refuseCutBeginLine() throws DamagedTextException {
        if (lineIsBlank) {
            return;
        }
        for (int length = 1; length < FULL_BEGIN.length(); length++) {
            String start = FULL_BEGIN.substring(0, length);
            if (Bytes.startsWith(text, text.length - length - 1, "\n" + start) && !mayEndProse(start)) {
                throw damaged("the text ends inside a BEGIN line");
            }
        }
    }

    /** Dashes end much prose. Where there is no other, only three do: YAML and {@code s_client} part blocks so. */
    private boolean mayEndProse(String ending) {
        return ending.endsWith("-")
                && (ending.equals(DASHES) || prose.isEmpty() || prose.getFirst().from < text.length - ending.length());
    }

    private int lineOf(int offset) {
        return line + Bytes.countLineEnds(text, position, offset);
    }

    private DamagedTextException damaged(String problem) {
        return new DamagedTextException(line, problem);
    }
}
