package org.libcrypto4j.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.logging.Logger;
import org.junit.jupiter.api.Test;
import org.libcrypto4j.NativeHandle;
import org.libcrypto4j.bindings.bio_h;
import org.libcrypto4j.testing.EmptyErrorQueue;

class PlumbingTest {
    private final CountDownLatch freed = new CountDownLatch(1);

    private static final class Probe extends NativeHandle {
        Probe(CountDownLatch freed) {
            super(MemorySegment.ofAddress(1), _ -> freed.countDown());
        }
    }

    @Test
    void aCloseDuringUseFreesWhenTheUseEnds() {
        Probe probe = new Probe(freed);
        Call.run(call -> {
            call.use(probe);
            probe.close();
            assertThat(freed.getCount()).isOne();
            assertThatIllegalStateException().isThrownBy(() -> call.use(probe)).withMessage("This Probe is closed");
        });
        assertThat(freed.getCount()).isZero();
    }

    @Test
    void aDroppedHandleIsFreedAndLoggedOnce() throws InterruptedException {
        Logger logger = Logger.getLogger("org.libcrypto4j");
        List<String> logged = Collections.synchronizedList(new ArrayList<>());
        logger.setFilter(entry -> !logged.add(entry.getMessage()));
        try {
            assertThat(new Probe(freed).isOpen()).isTrue();
            do {
                System.gc();
            } while (!freed.await(20, TimeUnit.MILLISECONDS));
        } finally {
            logger.setFilter(null);
        }
        assertThat(logged)
                .filteredOn(line -> line.contains("Probe was never closed"))
                .hasSize(1);
    }

    @Test
    void aStaleKeyNeverFindsANewerObject() {
        MemorySegment stale = HandleTable.add("old");
        HandleTable.remove(stale);
        MemorySegment fresh = HandleTable.add("new");
        HandleTable.remove(stale);

        assertThat(HandleTable.find(stale.address())).isNull();
        assertThat(HandleTable.get(fresh, String.class)).isEqualTo("new");
        HandleTable.remove(fresh);
    }

    @Test
    void aCallbacksFailureBelongsToTheInnermostCall() {
        Error thrown = new AssertionError();
        Call.run(_ -> {
            assertThatThrownBy(() -> Call.run(_ -> Upcalls.caught(thrown))).isSameAs(thrown);
        });
    }

    @Test
    void theCheckAfterEachTestNoticesALeftError() {
        bio_h.BIO_new_mem_buf(MemorySegment.NULL, 0);
        assertThatThrownBy(EmptyErrorQueue::check).hasMessageContaining("BIO_new_mem_buf");
    }

    @Test
    void textThatCWouldChangeIsRefused() {
        Call.run(call -> {
            assertThatIllegalArgumentException().isThrownBy(() -> call.string("a\0b"));
            assertThatIllegalArgumentException().isThrownBy(() -> call.secret(new char[] {'\ud800'}));
            assertThat(call.secret("é€".toCharArray()).byteSize()).isEqualTo(5);
        });
    }
}
