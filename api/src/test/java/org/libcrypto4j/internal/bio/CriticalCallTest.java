package org.libcrypto4j.internal.bio;

import static org.assertj.core.api.Assertions.assertThat;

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
