package org.libcrypto4j.internal.bio;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;
import org.libcrypto4j.testing.Background;

class ChainLockTest {
    private final ChainLock lock = new ChainLock();
    private int count;

    private boolean countTo(int times) {
        for (int i = 0; i < times; i++) {
            lock.lock();
            int before = count;
            if (i % 1000 == 0) {
                LockSupport.parkNanos(1000);
            }
            count = before + 1;
            lock.unlock();
        }
        return true;
    }

    @Test
    void platformAndVirtualThreadsTakeTurns() throws Exception {
        List<Background<Boolean>> threads = new ArrayList<>();
        for (int i = 0; i < 4; i++) {
            threads.add(Background.run(() -> countTo(50_000)));
            threads.add(Background.runVirtually(() -> countTo(50_000)));
        }
        for (Background<Boolean> thread : threads) {
            thread.result();
        }
        assertThat(count).isEqualTo(400_000);
    }

    @Test
    void itIsHeldUntilEveryHoldIsGivenBack() throws Exception {
        lock.lock();
        lock.lock();
        assertThat(lock.isReentered()).isTrue();
        lock.unlock();
        assertThat(Background.run(() -> lock.tryLock(Deadline.after(Duration.ofMillis(5))))
                        .result())
                .isFalse();
        lock.unlock();
        assertThat(lock.isHeldByCurrentThread()).isFalse();
        assertThat(Background.run(lock::tryLock).result()).isTrue();
    }

    @Test
    void anInterruptDoesNotEndTheWaitAndIsKept() throws Exception {
        lock.lock();
        Background<Boolean> waiter = Background.run(() -> {
            Thread.currentThread().interrupt();
            lock.lock();
            return lock.isHeldByCurrentThread() && Thread.interrupted();
        });
        waiter.reach("watch");
        lock.unlock();
        assertThat(waiter.result()).isTrue();
    }
}
