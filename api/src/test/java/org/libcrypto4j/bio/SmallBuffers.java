package org.libcrypto4j.bio;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.lang.invoke.MethodHandle;
import org.libcrypto4j.OpenSsl;
import org.libcrypto4j.internal.Libc;

/** Makes a native socket fill after a few kilobytes. */
final class SmallBuffers {
    private static final int SOL_SOCKET = 1;
    private static final int SO_SNDBUF = 7;
    private static final MethodHandle SETSOCKOPT =
            Libc.link("setsockopt", JAVA_INT, JAVA_INT, JAVA_INT, ADDRESS, JAVA_INT);

    private SmallBuffers() {}

    static void limitOutput(int socket) throws IOException {
        int result = OpenSsl.call(scope ->
                (int) SETSOCKOPT.invokeExact(socket, SOL_SOCKET, SO_SNDBUF, scope.allocateFrom(JAVA_INT, 8192), 4));
        assertThat(result).isZero();
    }
}
