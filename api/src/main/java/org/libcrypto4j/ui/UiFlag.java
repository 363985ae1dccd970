package org.libcrypto4j.ui;

import org.libcrypto4j.bindings.ui_h;

/**
 * A request to the method about one question: an {@code UI_INPUT_FLAG_*} bit.
 *
 * @param mask the bit, as C has it
 */
public record UiFlag(int mask) {
    /** Show the answer while it is typed: {@code UI_INPUT_FLAG_ECHO}. */
    public static final UiFlag ECHO = new UiFlag(ui_h.UI_INPUT_FLAG_ECHO());

    /** The method may answer with a password that it already has: {@code UI_INPUT_FLAG_DEFAULT_PWD}. */
    public static final UiFlag DEFAULT_PASSWORD = new UiFlag(ui_h.UI_INPUT_FLAG_DEFAULT_PWD());

    private static final int CUSTOM_FLAGS = Integer.SIZE - ui_h.UI_INPUT_FLAG_USER_BASE();

    /**
     * Checks that the mask is one bit.
     *
     * @param mask the bit, as C has it
     */
    public UiFlag {
        if (Integer.bitCount(mask) != 1) {
            throw new IllegalArgumentException("A flag is one bit, not 0x" + Integer.toHexString(mask));
        }
    }

    /**
     * Returns a flag whose meaning you agree with your own method, counted from {@code UI_INPUT_FLAG_USER_BASE}.
     *
     * @param number from 0 to 15
     * @return the flag
     */
    public static UiFlag custom(int number) {
        if (number < 0 || number >= CUSTOM_FLAGS) {
            throw new IllegalArgumentException(
                    "Custom flags are numbered from 0 to " + (CUSTOM_FLAGS - 1) + ", not " + number);
        }
        return new UiFlag(1 << (ui_h.UI_INPUT_FLAG_USER_BASE() + number));
    }

    static int combine(UiFlag... flags) {
        int bits = 0;
        for (UiFlag flag : flags) {
            bits |= flag.mask;
        }
        return bits;
    }
}
