package org.libcrypto4j.safety;

import java.util.Optional;
import org.libcrypto4j.internal.HandleTable;

/** Compares what is live before and after a task: OpenSSL's blocks, and the entries of our handle table. */
final class LeakDetector {
    private static final int ATTEMPTS = 6;

    private final Allocations allocations;
    private final long blocks;
    private final int handles = HandleTable.size();
    private final long unclosed = Warnings.unclosed();

    /** Takes the baseline. */
    LeakDetector(Allocations allocations) {
        this.allocations = allocations;
        blocks = allocations.live();
    }

    /**
     * What a task leaks every time. A cache that fills, or a worker thread that ends late, upsets only some of the
     * attempts; a clean one must come back to its baseline exactly.
     */
    static Optional<String> leakOf(Scenario.Task task, Allocations allocations) throws Exception {
        Optional<String> leak = Optional.empty();
        for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
            LeakDetector detector = new LeakDetector(allocations);
            task.run();
            Thread.sleep(10L * attempt * attempt);
            leak = detector.leak();
            if (leak.isEmpty() && allocations.live() == detector.blocks) {
                break;
            }
        }
        return leak;
    }

    /** What has been gained since the baseline. A handle that only the cleaner freed counts too. */
    Optional<String> leak() {
        long newBlocks = allocations.live() - blocks;
        int newHandles = HandleTable.size() - handles;
        long dropped = Warnings.unclosed() - unclosed;
        if (newBlocks <= 0 && newHandles <= 0 && dropped == 0) {
            return Optional.empty();
        }
        return Optional.of("%d blocks, %d handles, %d dropped; the newest blocks are from %s"
                .formatted(newBlocks, newHandles, dropped, allocations.newestSites(Math.min(newBlocks, 8))));
    }
}
