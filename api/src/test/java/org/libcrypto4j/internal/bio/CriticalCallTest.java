package org.libcrypto4j.internal.bio;

import static org.assertj.core.api.Assertions.assertThat;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_FLUSH;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.libcrypto4j.bio.Base64Bio;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.bio.BufferBio;
import org.libcrypto4j.bio.CipherBio;
import org.libcrypto4j.bio.DigestBio;
import org.libcrypto4j.bio.MemoryBio;
import org.libcrypto4j.bio.NullBio;
import org.libcrypto4j.bio.PrefixBio;

/** A critical call holds up the collector, so only work of a bounded length may be one. */
class CriticalCallTest {
    private static final MemorySegment BYTE = MemorySegment.ofArray(new byte[1]);

    private static boolean isCritical(Bio bio, Mode mode) {
        return Transfer.isCritical(Link.of(bio).shape(), mode, BYTE);
    }

    /** Whether its next write would be critical without asking C. */
    private static boolean hasRoom(Bio memory) {
        return ((MemoryKind) Link.of(memory).kind()).reserve(1);
    }

    @Test
    void aMemoryBioIsWrittenCriticallyOnlyWhileItIsSmall() throws IOException {
        try (Bio chain = DigestBio.of("SHA256").push(MemoryBio.create())) {
            assertThat(isCritical(chain, Mode.WRITE)).isTrue();
            chain.write(new byte[5 << 20]);

            assertThat(isCritical(chain, Mode.WRITE)).isFalse();
            assertThat(isCritical(chain, Mode.READ)).isTrue();
        }
    }

    @Test
    void aMemoryBioIsSmallAgainOnceItIsRead() throws IOException {
        try (Bio memory = MemoryBio.create()) {
            for (int i = 0; i < 5 << 10; i++) {
                memory.write(new byte[1 << 10]);
            }
            assertThat(hasRoom(memory)).isFalse();
            assertThat(isCritical(memory, Mode.WRITE)).isFalse();

            assertThat(memory.read(new byte[4 << 20])).isEqualTo(4 << 20);
            memory.write(new byte[1]);
            assertThat(hasRoom(memory)).isTrue();
        }
    }

    @Test
    void bytesThatReachAMemoryBioByAnyOtherWayEndItsRoom() throws IOException {
        try (Bio asText = MemoryBio.create();
                Bio underBuffer = MemoryBio.create()) {
            asText.puts("a");
            assertThat(hasRoom(asText)).isFalse();

            Bio buffer = BufferBio.create(4096, 8 << 20).push(underBuffer);
            buffer.write(new byte[5 << 20]);
            assertThat(hasRoom(underBuffer)).isFalse();

            underBuffer.write(new byte[1]);
            assertThat(hasRoom(underBuffer)).isTrue();
            buffer.flush();
            assertThat(hasRoom(underBuffer)).isFalse();
        }
    }

    @Test
    void aRawFlushEndsTheRoomToo() throws IOException {
        Bio memory = MemoryBio.create();
        try (Bio buffer = BufferBio.create(4096, 8 << 20).push(memory)) {
            buffer.write(new byte[5 << 20]);
            memory.write(new byte[1]);
            buffer.ctrl(BIO_CTRL_FLUSH(), 0, MemorySegment.NULL);

            assertThat(memory.pending()).isEqualTo((5 << 20) + 1);
            assertThat(hasRoom(memory)).isFalse();
        }
    }

    /** Foreign code finds it by {@code BIO_next}, and a callback from a critical call would end the JVM. */
    @Test
    void aBioPushedBeneathALentOneNeverIs() throws IOException {
        try (Bio lent = DigestBio.of("SHA256")) {
            var _ = lent.segment();
            Bio memory = MemoryBio.create();
            Bio filter = DigestBio.of("SHA256").push(memory);
            lent.push(filter);

            assertThat(isCritical(filter, Mode.READ)).isFalse();
            assertThat(isCritical(memory, Mode.READ)).isFalse();
            assertThat(Link.of(memory).takesEveryWrite()).isFalse();
        }
    }

    @Test
    void aFilterWhoseWorkIsNotBoundedByTheTransferNeverIs() throws IOException {
        for (Bio filter : List.of(
                Base64Bio.raw(),
                PrefixBio.raw(">"),
                BufferBio.create(4096, 8 << 20),
                CipherBio.encrypt("AES-128-CFB1", new byte[16], new byte[16]))) {
            try (Bio chain = filter.push(NullBio.create())) {
                assertThat(isCritical(chain, Mode.WRITE)).as("%s", chain).isFalse();
            }
        }
    }
}
