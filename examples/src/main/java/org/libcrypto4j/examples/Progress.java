package org.libcrypto4j.examples;

import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Timer;
import java.util.TimerTask;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** Counts what is read, and shows the count on a terminal once the work has taken a while. */
final class Progress extends FilterInputStream {
    private static final Duration DELAY = Duration.ofMillis(700);
    private static final Duration PERIOD = Duration.ofMillis(250);
    private static final String ERASE_LINE = "\r\033[K";
    private static final int MEBIBYTE = 1 << 20;

    private final AtomicLong done = new AtomicLong();
    private final long total;
    private @Nullable Timer timer;
    private boolean shown;

    private Progress(InputStream in, long total) {
        super(in);
        this.total = total;
    }

    /** {@code file} is null for standard input. Nothing is shown where it would mix with the data. */
    static Progress of(InputStream in, @Nullable Path file, boolean toStandardOutput) throws IOException {
        Progress progress = new Progress(in, file == null ? 0 : Files.size(file));
        if (isTerminal(2) && !(file == null && isTerminal(0)) && !(toStandardOutput && isTerminal(1))) {
            progress.start();
        }
        return progress;
    }

    @Override
    public int read(byte[] destination, int offset, int length) throws IOException {
        int count = super.read(destination, offset, length);
        done.addAndGet(Math.max(0, count));
        return count;
    }

    @Override
    public synchronized void close() throws IOException {
        if (timer != null) {
            timer.cancel();
            timer = null;
            System.err.print(shown ? ERASE_LINE : "");
        }
        super.close();
    }

    private synchronized void start() {
        TimerTask task = new TimerTask() {
            @Override
            public void run() {
                show();
            }
        };
        timer = new Timer("progress", true);
        timer.schedule(task, DELAY.toMillis(), PERIOD.toMillis());
    }

    private synchronized void show() {
        if (timer != null) {
            long count = done.get();
            String share = total == 0 ? "" : " of " + total / MEBIBYTE + " MiB (" + 100 * count / total + "%)";
            System.err.print(ERASE_LINE + count / MEBIBYTE + " MiB" + share);
            shown = true;
        }
    }

    // Java asks only about input and output together. Without /proc, there is no progress.
    private static boolean isTerminal(int descriptor) {
        try {
            String device = Files.readSymbolicLink(Path.of("/proc/self/fd/" + descriptor))
                    .toString();
            return device.startsWith("/dev/pts/") || device.startsWith("/dev/tty");
        } catch (IOException _) {
            return false;
        }
    }
}
