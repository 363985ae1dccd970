package org.libcrypto4j.interop;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.nio.file.attribute.UserPrincipal;
import java.util.Comparator;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.libcrypto4j.testing.Command;

/** Debian's PostgreSQL on loopback, which lets in only a client with a certificate. It is {@link Pki#MISNAMED}. */
final class Postgres {
    private static final Path INSTALLED = Path.of("/usr/lib/postgresql");

    /** PostgreSQL refuses to run as root. */
    private static final boolean AS_NOBODY = System.getProperty("user.name").equals("root");

    final int port = freePort();

    private final Path directory;
    private final Process process;

    /** The directory is empty, and its parents are open to every user. */
    Postgres(Pki pki, Path directory) throws IOException, InterruptedException {
        this.directory = directory;
        Path identity = Files.copy(pki.pem(Pki.MISNAMED), directory.resolve("server.pem"));
        Files.setPosixFilePermissions(identity, PosixFilePermissions.fromString("rw-------"));
        Path root = Files.copy(pki.pem(Pki.ROOT), directory.resolve("root.pem"));
        if (AS_NOBODY) {
            UserPrincipal nobody =
                    directory.getFileSystem().getUserPrincipalLookupService().lookupPrincipalByName("nobody");
            for (Path path : new Path[] {directory, identity, root}) {
                Files.setOwner(path, nobody);
            }
        }
        tool("initdb")
                .with("--no-sync", "--no-locale", "--encoding=UTF8", "--username", Pki.CLIENT, "data")
                .succeed();
        Files.writeString(directory.resolve("data/pg_hba.conf"), "hostssl all all " + Pki.ADDRESS + "/32 cert\n");

        Path log = directory.resolve("log");
        process = tool("postgres")
                .with("-D", "data", "-h", Pki.ADDRESS, "-p", port, "--unix_socket_directories=", "--fsync=off")
                .with("--ssl=on", "--ssl_cert_file=" + identity, "--ssl_key_file=" + identity, "--ssl_ca_file=" + root)
                .builder()
                .redirectErrorStream(true)
                .redirectOutput(log.toFile())
                .start();
        try {
            while (!Files.readString(log).contains("ready to accept connections")) {
                if (process.waitFor(50, TimeUnit.MILLISECONDS)) {
                    throw new IOException("PostgreSQL did not start: " + Files.readString(log));
                }
            }
        } catch (IOException | InterruptedException e) {
            stop();
            throw e;
        }
    }

    void stop() throws InterruptedException {
        process.destroy();
        if (!process.waitFor(20, TimeUnit.SECONDS)) {
            process.descendants().forEach(ProcessHandle::destroyForcibly);
            process.destroyForcibly().waitFor();
        }
    }

    /** setpriv becomes the tool, so the process that is started is the one to stop. */
    private Command tool(String name) throws IOException {
        Command command =
                AS_NOBODY ? Command.of("setpriv", "--reuid=nobody", "--regid=nogroup", "--clear-groups") : Command.of();
        try (Stream<Path> versions = Files.list(INSTALLED)) {
            Path tool = versions.map(version -> version.resolve("bin").resolve(name))
                    .filter(Files::isExecutable)
                    .max(Comparator.naturalOrder())
                    .orElseThrow(() -> new IOException("No " + name + " under " + INSTALLED));
            return command.with(tool).in(directory);
        }
    }

    /** PostgreSQL cannot choose its own. */
    private static int freePort() throws IOException {
        try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.ofLiteral(Pki.ADDRESS))) {
            return socket.getLocalPort();
        }
    }
}
