package org.libcrypto4j.bio;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeFalse;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.libcrypto4j.Feature;
import org.libcrypto4j.OpenSsl;

class DatagramQueueTest {
    private static final boolean SUPPORTED = OpenSsl.supports(Feature.DATAGRAM_MEMORY);

    @Test
    void anOlderOpenSslSaysWhatItNeeds() {
        assumeFalse(SUPPORTED);

        assertThatThrownBy(DatagramMemoryBio::create)
                .isInstanceOf(UnsupportedOperationException.class)
                .hasMessageContaining("3.2");
        assertThatThrownBy(DatagramPairBio::create)
                .isInstanceOf(UnsupportedOperationException.class)
                .hasMessageContaining("3.2");
    }

    @Test
    void aDatagramIsNeverJoinedSplitOrCut() throws IOException {
        assumeTrue(SUPPORTED);
        try (Bio queue = DatagramMemoryBio.create()) {
            byte[] buffer = new byte[70_000];
            queue.puts("one");
            queue.write(buffer, 0, 65_535);
            assertThatIllegalArgumentException().isThrownBy(() -> queue.write(new byte[65_536]));
            assertThatIllegalArgumentException().isThrownBy(() -> queue.write(new byte[1 << 20]));

            assertThatIOException().isThrownBy(() -> queue.read(new byte[2])).withMessageContaining("has 3 bytes");
            assertThat(queue.pending()).isEqualTo(3);
            assertThat(List.of(queue.read(buffer), queue.read(buffer), queue.read(buffer)))
                    .containsExactly(3, 65_535, 0);
            assertThat(queue.retryReason()).isEqualTo(RetryReason.READ);
        }
    }

    @Test
    void aFullPairWouldBlockButRefusesWhatCouldNeverFit() throws IOException {
        assumeTrue(SUPPORTED);
        try (DatagramPairBio near = DatagramPairBio.create(2000, 1024);
                Bio far = near.peer()) {
            byte[] largest = new byte[near.writeGuarantee()];
            assertThat(largest).hasSizeBetween(1700, 1999);
            assertThatIllegalArgumentException().isThrownBy(() -> near.write(new byte[largest.length + 1]));
            assertThat(near.write(largest)).isEqualTo(largest.length);
            assertThat(near.puts("x")).isZero();
            assertThat(near.retryReason()).isEqualTo(RetryReason.WRITE);

            assertThat(far.read(largest)).isEqualTo(largest.length);
            assertThat(near.puts("x")).isOne();
            assertThat(far.write(new byte[700])).isEqualTo(700);
        }
    }

    @Test
    void aFullPairIsNoFailureForAFilterAboveIt() throws IOException {
        assumeTrue(SUPPORTED);
        try (DatagramPairBio near = DatagramPairBio.create(5000, 1024);
                Bio far = near.peer();
                Bio chain = BufferBio.create().push(near)) {
            near.write(new byte[4000]);
            chain.write(new byte[4000]);

            assertThat(chain.write(new byte[4000])).isEqualTo(96);
            assertThat(far.read(new byte[4000])).isEqualTo(4000);
        }
    }

    @Test
    void bothEndsShareTheMtuAndNeitherResets() throws IOException {
        assumeTrue(SUPPORTED);
        try (DatagramPairBio near = DatagramPairBio.create();
                DatagramPairBio far = near.peer()) {
            assertThat(far.mtu()).isEqualTo(1472);
            near.setMtu(1200);

            assertThat(far.mtu()).isEqualTo(1200);
            assertThatIllegalArgumentException().isThrownBy(() -> near.setMtu(0));
            assertThatThrownBy(near::reset).isInstanceOf(UnsupportedOperationException.class);
        }
    }
}
