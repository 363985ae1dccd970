package org.libcrypto4j.pki;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.internal.CStrings;

/** Finds the password of each locked part of one PKCS#12 file, with as few questions and derivations as it can. */
final class Pkcs12Passwords implements AutoCloseable {
    @FunctionalInterface
    interface Lock<T> {
        /** Nothing if the password, which is null when absent, is not this lock's. */
        Optional<T> open(byte @Nullable [] password) throws IOException;
    }

    /** The ways in which programs turn what a person typed, or did not type, into the password. */
    private enum Spelling {
        EMPTY,
        ABSENT,
        UTF8,
        /** OpenSSL before 1.1.0 took each byte of UTF-8 for a character. */
        BYTEWISE
    }

    private record Candidate(Spelling spelling, Passphrase typed) {
        boolean isTyped() {
            return spelling == Spelling.UTF8 || spelling == Spelling.BYTEWISE;
        }
    }

    /** In the order of trying: what worked last is first. */
    private final List<Candidate> candidates = new ArrayList<>();

    private final List<Passphrase> further = new ArrayList<>(0);
    private final Passphrase first;
    private boolean latestWorked;

    Pkcs12Passwords(Passphrase first) {
        this.first = first;
        candidates.add(new Candidate(Spelling.EMPTY, first));
        candidates.add(new Candidate(Spelling.ABSENT, first));
        // Each guess costs a derivation, which is only worth it where it may spare someone a question.
        add(first, first.isAtHand() ? 0 : candidates.size());
    }

    <T> T unlock(Lock<T> lock) throws IOException {
        Optional<T> opened = tryEach(List.copyOf(candidates), lock);
        if (opened.isEmpty() && latestWorked) {
            further.add(latest().another("the part of " + first.object() + " that has a different password"));
            latestWorked = false;
            opened = tryEach(add(latest(), 0), lock);
        }
        return opened.orElseThrow(latest()::wrong);
    }

    @Override
    public void close() {
        further.forEach(Passphrase::close);
    }

    private Passphrase latest() {
        return further.isEmpty() ? first : further.getLast();
    }

    private List<Candidate> add(Passphrase typed, int index) {
        List<Candidate> spellings =
                List.of(new Candidate(Spelling.UTF8, typed), new Candidate(Spelling.BYTEWISE, typed));
        candidates.addAll(index, spellings);
        return spellings;
    }

    private <T> Optional<T> tryEach(List<Candidate> some, Lock<T> lock) throws IOException {
        for (Candidate candidate : some) {
            Optional<T> opened = tryOne(candidate, lock);
            if (opened.isPresent()) {
                candidates.remove(candidate);
                candidates.addFirst(candidate);
                latestWorked |= candidate.isTyped() && candidate.typed.equals(latest());
                return opened;
            }
        }
        return Optional.empty();
    }

    private static <T> Optional<T> tryOne(Candidate candidate, Lock<T> lock) throws IOException {
        return switch (candidate.spelling) {
            case EMPTY -> lock.open(new byte[0]);
            case ABSENT -> tryAbsent(lock);
            case UTF8 -> lock.open(candidate.typed.bytes());
            case BYTEWISE -> tryBytewise(candidate.typed.bytes(), lock);
        };
    }

    private static <T> Optional<T> tryAbsent(Lock<T> lock) throws IOException {
        try {
            return lock.open(null);
        } catch (PkiFormatException overTheLimit) {
            throw overTheLimit;
        } catch (OpenSslException _) {
            // With an empty salt too there is nothing to derive from. Any other failure meets every password.
            return Optional.empty();
        }
    }

    private static <T> Optional<T> tryBytewise(byte[] utf8, Lock<T> lock) throws IOException {
        byte[] password = bytewise(utf8);
        try {
            return Arrays.equals(password, utf8) ? Optional.empty() : lock.open(password);
        } finally {
            Arrays.fill(password, (byte) 0);
        }
    }

    private static byte[] bytewise(byte[] utf8) {
        char[] characters = new char[utf8.length];
        for (int i = 0; i < utf8.length; i++) {
            characters[i] = (char) (utf8[i] & 0xff);
        }
        try {
            return CStrings.encodeSecret(characters);
        } finally {
            Arrays.fill(characters, '\0');
        }
    }
}
