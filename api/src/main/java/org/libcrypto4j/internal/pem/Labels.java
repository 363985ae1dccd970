package org.libcrypto4j.internal.pem;

import java.util.regex.Pattern;

/** The words after {@code BEGIN}. */
public final class Labels {
    public static final int MAX_LENGTH = 100;

    /** Labels of this form are words. Any other may be key material behind a damaged BEGIN line. */
    private static final Pattern SAFE_TO_SHOW = Pattern.compile("[A-Z0-9.#]{1,12}( [A-Z0-9.#]{1,12}){0,4}");

    private Labels() {}

    public static boolean isValid(CharSequence label) {
        boolean afterWord = false;
        for (int i = 0; i < label.length(); i++) {
            char c = label.charAt(i);
            boolean separates = c == ' ' || c == '-';
            if (c < ' ' || c > '~' || (separates && !afterWord)) {
                return false;
            }
            afterWord = !separates;
        }
        return afterWord && label.length() <= MAX_LENGTH;
    }

    /** A label for comparing, since text that lost its line ends may have lost its spaces too. */
    public static String squeeze(String label) {
        return label.replace(" ", "");
    }

    /** A block's name for a message. */
    public static String describe(String label) {
        return SAFE_TO_SHOW.matcher(label).matches() ? "the " + label + " block" : "the block";
    }
}
