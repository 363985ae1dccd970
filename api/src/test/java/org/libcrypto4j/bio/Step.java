package org.libcrypto4j.bio;

import java.util.HexFormat;
import java.util.List;

/** One line of a script for {@code native/bio-oracle.c}, which describes the operations. */
record Step(String operation, int number, String hex) {
    static Step of(String operation) {
        return of(operation, 0);
    }

    static Step of(String operation, int number) {
        return new Step(operation, number, "");
    }

    static Step of(String operation, byte[] bytes) {
        return new Step(operation, 0, HexFormat.of().formatHex(bytes));
    }

    byte[] bytes() {
        return HexFormat.of().parseHex(hex);
    }

    boolean is(String... operations) {
        return List.of(operations).contains(operation);
    }

    boolean movesNothing() {
        return is("read", "gets", "write") && number == 0 && hex.isEmpty();
    }

    @Override
    public String toString() {
        return operation + " " + number + " " + hex;
    }
}
