package org.libcrypto4j.internal.bio;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import org.libcrypto4j.internal.bio.Transfer.Mode;

/** {@code BIO_gets} and {@code BIO_puts} for every kind, also those that lack them or get them wrong. */
public final class Lines {
    private Lines() {}

    /** Reads until a line feed, a full destination, would-block or the end. */
    public static int gets(Link link, MemorySegment destination) throws IOException {
        if (destination.byteSize() == 0) {
            return Transfer.read(link, destination);
        }
        int total = 0;
        do {
            int count;
            try {
                count = part(link, destination.asSlice(total, Math.min(destination.byteSize() - total, 16 * 1024)));
            } catch (IOException e) {
                if (total == 0) {
                    throw e;
                }
                link.postponed = e;
                break;
            }
            if (count <= 0) {
                return total == 0 ? count : total;
            }
            total += count;
        } while (total < destination.byteSize() && destination.get(JAVA_BYTE, total - 1) != '\n');
        return total;
    }

    public static int puts(Link link, byte[] text) throws IOException {
        MemorySegment source = MemorySegment.ofArray(text);
        return link.kind().readsLines() && !link.needsDriving && text.length <= Transfer.CHUNK
                ? Transfer.once(link, Mode.PUTS, source)
                : Transfer.write(link, source);
    }

    private static int part(Link link, MemorySegment destination) throws IOException {
        if (link.kind().readsLines()) {
            int count = Transfer.once(link, Mode.GETS, destination);
            // An empty memory BIO answers 0 to gets even when more may come; a read tells which it is.
            if (count != -1 || !link.tail.kind().inMemory()) {
                return count;
            }
        }
        return Transfer.read(link, destination.asSlice(0, 1));
    }
}
