package org.libcrypto4j.internal.bio.end;

import java.io.BufferedInputStream;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.Closeable;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** How a stream waits, as far as its class tells. */
enum StreamHabit {
    /** It is an array or a file, and never waits. */
    PROMPT,
    /** It is the JDK's, on a pipe or terminal. Neither a close nor an interrupt ends its wait. */
    DEAF,
    /** It is the JDK's, on a socket or channel. Its wait ends only with that being closed. */
    CLOSING,
    /** It may care which thread uses it. */
    UNKNOWN;

    static StreamHabit of(@Nullable Closeable stream) {
        Class<?> type = stream == null ? Object.class : stream.getClass();
        if (type == ByteArrayInputStream.class || type == ByteArrayOutputStream.class) {
            return PROMPT;
        } else if (stream instanceof FileInputStream file && type == FileInputStream.class) {
            return isSeekable(file.getChannel()) ? PROMPT : DEAF;
        } else if (stream instanceof FileOutputStream file && type == FileOutputStream.class) {
            return isSeekable(file.getChannel()) ? PROMPT : DEAF;
        }
        String name = type.getName();
        if (name.startsWith("java.lang.Process")
                || (type == BufferedInputStream.class && Objects.equals(System.in, stream))) {
            return DEAF;
        }
        return name.startsWith("java.net.Socket$")
                        || name.startsWith("sun.nio.ch.Socket")
                        || name.equals("sun.nio.ch.ChannelInputStream")
                ? CLOSING
                : UNKNOWN;
    }

    static boolean isSeekable(FileChannel file) {
        // The question would close the channel of an interrupted thread.
        boolean interrupted = Thread.interrupted();
        try {
            return file.position() >= 0;
        } catch (IOException pipeOrTerminal) {
            return false;
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }
}
