package org.libcrypto4j.internal.jca;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static org.assertj.core.api.Assertions.assertThat;

import java.lang.reflect.Field;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PendingTest {
    // The size is forced, since a race would need gigabytes to overflow it.
    @ParameterizedTest
    @ValueSource(ints = {1000, Integer.MIN_VALUE + 1000})
    void clearMendsASizeThatRacingThreadsLeft(int wrongSize) throws Exception {
        Pending pending = new Pending();
        pending.add(new byte[] {1, 2, 3}, 0, 3);
        Field size = Pending.class.getDeclaredField("size");
        size.setAccessible(true);
        size.setInt(pending, wrongSize);

        pending.clear();

        pending.add(new byte[] {4}, 0, 1);
        assertThat(pending.view().toArray(JAVA_BYTE)).containsExactly(4);
    }
}
