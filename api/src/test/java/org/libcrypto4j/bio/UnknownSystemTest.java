package org.libcrypto4j.bio;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.libcrypto4j.bindings.bio_h;
import org.libcrypto4j.internal.Libc;
import org.libcrypto4j.testing.Command;

/** On a system whose C constants are not known, native sockets are refused and the rest works. */
class UnknownSystemTest {
    @Test
    void nativeSocketsAloneAreRefused(@TempDir Path directory) {
        Command.java(OnPower.class).with(directory).succeed();
    }

    static final class OnPower {
        static void main(String[] arguments) throws IOException {
            // Not on the command line, where the JDK's own linker would believe it.
            System.setProperty("os.arch", "ppc64le");
            InetSocketAddress address = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
            int socket = bio_h.BIO_socket(Libc.AF_INET, Libc.SOCK_STREAM, 0, 0);
            List<ThrowingCallable> sockets = List.of(
                    () -> AcceptBio.listen(address),
                    () -> ConnectBio.to(address),
                    () -> DatagramBio.bind(address),
                    () -> SocketBio.of(socket, false),
                    () -> FdBio.of(socket, false));
            for (ThrowingCallable each : sockets) {
                assertThatThrownBy(each)
                        .isInstanceOf(UnsupportedOperationException.class)
                        .hasMessageContaining("ppc64le");
            }

            try (ServerSocket listener = new ServerSocket(0, 1, address.getAddress());
                    Bio near = JavaBio.of(new Socket(address.getAddress(), listener.getLocalPort()));
                    Bio far = JavaBio.of(listener.accept())) {
                near.puts("x");
                assertThat(far.inputStream().read()).isEqualTo('x');
            }
            Path file = Files.writeString(Path.of(arguments[0], "file"), "y");
            try (Bio source = FileBio.read(file)) {
                assertThat(source.inputStream().read()).isEqualTo('y');
            }
        }
    }
}
