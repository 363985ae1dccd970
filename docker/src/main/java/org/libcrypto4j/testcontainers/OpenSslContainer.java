package org.libcrypto4j.testcontainers;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.UUID;
import java.util.concurrent.Future;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.testcontainers.containers.BindMode;
import org.testcontainers.containers.GenericContainer;
import org.testcontainers.containers.SelinuxContext;
import org.testcontainers.containers.wait.strategy.WaitAllStrategy;
import org.testcontainers.images.RemoteDockerImage;
import org.testcontainers.images.builder.ImageFromDockerfile;
import org.testcontainers.utility.DockerImageName;
import org.testcontainers.utility.MountableFile;

/**
 * A container in which a test runs its own classes, and the {@code openssl} command, on a distribution's OpenSSL.
 *
 * {@snippet :
 * try (OpenSslContainer debian = OpenSslContainer.basedOn("debian:trixie-slim")) {
 *     debian.start();
 *     String output = debian.java(MyProgram.class, "an argument").getStdout();
 * }
 * }
 *
 * <p>The JDK that runs the test is mounted read-only, and its class path is copied in. The container has no network
 * but its own loopback, unless the test gives it one or exposes a port. Settings count when it first starts.
 *
 * <p>{@link #startTlsServer} and {@link #startCmpServer} make the container a peer for the test's own clients instead.
 */
public final class OpenSslContainer extends GenericContainer<OpenSslContainer> {
    private static final String DOCKERFILE = "org/libcrypto4j/testcontainers/Dockerfile";
    private static final String HOME = "/opt/libcrypto4j";
    private static final Pattern PACKAGE_NAME = Pattern.compile("\\w[\\w.+:-]*");

    private List<Path> classPath = HostJvm.classPath();
    private List<String> javaOptions = List.of();
    private @Nullable String imageJavaHome;
    private @Nullable List<String> launcher;
    private boolean serves;

    private OpenSslContainer(Future<String> image) {
        super(image);
        withEnv("LANG", "C.UTF-8");
        withCommand("infinity");
        // An init process reaps the servers that a test starts and stops.
        withCreateContainerCmdModifier(
                create -> Objects.requireNonNull(create.withEntrypoint("sleep").getHostConfig())
                        .withInit(true));
    }

    /**
     * Uses an image as it is.
     *
     * @param image the name of an image that has glibc, {@code sleep} and, if the test needs it, OpenSSL
     * @return a container that has not been started
     */
    public static OpenSslContainer of(String image) {
        return new OpenSslContainer(new RemoteDockerImage(DockerImageName.parse(image)));
    }

    /**
     * Adds the distribution's {@code openssl} package to an image, if it lacks it. The result is kept, as a tag of
     * {@code localhost/libcrypto4j/openssl}, so that later runs install nothing.
     *
     * @param baseImage the name of an image that uses dpkg or rpm, such as {@code debian:trixie-slim}
     * @param packages further packages, such as {@code openssl-provider-legacy}
     * @return a container that has not been started
     * @throws IllegalArgumentException if a name is not that of an image or a package
     */
    public static OpenSslContainer basedOn(String baseImage, String... packages) {
        DockerImageName.parse(baseImage).assertValid();
        for (String name : packages) {
            if (!PACKAGE_NAME.matcher(name).matches()) {
                throw new IllegalArgumentException("Not the name of a package: " + name);
            }
        }
        String packageList = ("openssl " + String.join(" ", packages)).strip();
        UUID tag = UUID.nameUUIDFromBytes((baseImage + " " + packageList).getBytes(StandardCharsets.UTF_8));
        return new OpenSslContainer(new ImageFromDockerfile("localhost/libcrypto4j/openssl:" + tag, false)
                .withFileFromClasspath("Dockerfile", DOCKERFILE)
                .withBuildArg("BASE", baseImage)
                .withBuildArg("PACKAGES", packageList));
    }

    /**
     * Replaces the class path, which by default is the class path and module path of this JVM.
     *
     * @param entries jar files and directories on this machine
     * @return this container
     */
    public OpenSslContainer withClassPath(List<Path> entries) {
        classPath = List.copyOf(entries);
        return this;
    }

    /**
     * Sets options for the JVMs that {@code java} starts. Native access is always enabled.
     *
     * @param options such as {@code -Xmx256m}
     * @return this container
     */
    public OpenSslContainer withJavaOptions(String... options) {
        javaOptions = List.of(options);
        return this;
    }

    /**
     * Uses a JDK in the image and mounts none. That is needed where the test does not run on Linux, or the engine is on
     * another machine.
     *
     * @param directory the home of a JDK 25 or later in the image, such as {@code /opt/java/openjdk}
     * @return this container
     */
    public OpenSslContainer withJavaHome(String directory) {
        imageJavaHome = Objects.requireNonNull(directory);
        return this;
    }

    /**
     * Runs a Java program to its end.
     *
     * @param mainClass a class on the class path that has a {@code main} method
     * @param arguments its arguments, which no shell reads
     * @return the exit code, and the output decoded as UTF-8
     * @throws IOException if the engine cannot run the program
     * @throws InterruptedException if the thread is interrupted while it waits
     * @throws IllegalStateException if the container is not running, or is a server's
     */
    public ExecResult java(Class<?> mainClass, String... arguments) throws IOException, InterruptedException {
        requireStarted();
        if (serves) {
            throw new IllegalStateException("A server's container has no JDK: run Java in another one");
        }
        List<String> command = new ArrayList<>(Objects.requireNonNull(launcher));
        command.addAll(javaOptions);
        command.add(mainClass.getName());
        return run(command, arguments);
    }

    /**
     * Runs the image's {@code openssl} command to its end. For binary output, write a file and fetch it with
     * {@code copyFileFromContainer}.
     *
     * @param arguments its arguments, which no shell reads
     * @return the exit code, and the output decoded as UTF-8
     * @throws IOException if the engine cannot run the command
     * @throws InterruptedException if the thread is interrupted while it waits
     * @throws IllegalStateException if the container is not running
     */
    public ExecResult openssl(String... arguments) throws IOException, InterruptedException {
        requireStarted();
        return run(List.of("openssl"), arguments);
    }

    /**
     * Starts this container with {@code openssl s_server} in it, and waits until that listens. The server takes one
     * connection at a time, and its output is the container's log.
     *
     * @param options further options, which no shell reads: {@code -www} answers HTTP, {@code -rev} answers each line
     *     with its reverse, and {@code -Verify 1} requires the client's certificate
     * @return the server; closing it stops this container
     * @throws IOException if the server does not start; the message has its output
     * @throws InterruptedException if the thread is interrupted while it waits
     * @throws IllegalArgumentException if an option would move the server off its TCP port, or silence it
     * @throws IllegalStateException if the container is running already, or its network mode can map no port
     */
    public OpenSslServer startTlsServer(String... options) throws IOException, InterruptedException {
        return startServer(ServerKind.TLS, options);
    }

    /**
     * Starts this container with the mock server of {@code openssl cmp} in it, and waits until that listens. The mock
     * issues nothing: it answers each enrollment with {@link OpenSslServer#clientCertificate}, so enroll that key. Its
     * output is the container's log.
     *
     * @param options further options, which no shell reads, such as {@code -srv_secret pass:1234} or
     *     {@code -poll_count 2}
     * @return the server; closing it stops this container
     * @throws IOException if the server does not start; the message has its output
     * @throws InterruptedException if the thread is interrupted while it waits
     * @throws IllegalArgumentException if an option would move the server off its port
     * @throws IllegalStateException if the container is running already, or its network mode can map no port
     */
    public OpenSslServer startCmpServer(String... options) throws IOException, InterruptedException {
        return startServer(ServerKind.CMP, options);
    }

    @Override
    protected void configure() {
        if (getNetwork() == null
                && getNetworkMode() == null
                && getExposedPorts().isEmpty()) {
            withNetworkMode("none");
        }
        if (launcher == null && !serves) {
            String javaHome = imageJavaHome != null ? imageJavaHome : mountJdk();
            launcher = List.of(javaHome + "/bin/java", "--enable-native-access=ALL-UNNAMED", "-cp", copyClassPath());
        }
    }

    private OpenSslServer startServer(ServerKind kind, String... options) throws IOException, InterruptedException {
        if (getContainerId() != null) {
            throw new IllegalStateException("This OpenSslContainer is running already: a server starts it by itself");
        }
        String mode = Objects.requireNonNullElse(getNetworkMode(), "");
        if (mode.equals("none") || mode.startsWith("container:")) {
            throw new IllegalStateException("No port can be mapped to a server in the network mode " + mode
                    + ": use a new OpenSslContainer, with a network of its own or the host's");
        }
        boolean hostNetwork = mode.equals("host");
        List<String> command = kind.command(hostNetwork, options);
        serves = true;
        if (!hostNetwork) {
            addExposedPort(ServerKind.PRIVATE_PORT);
        }
        // The default waits for the exposed port, on which nothing listens yet.
        waitingFor(new WaitAllStrategy());
        try {
            start();
            String host = hostNetwork ? "localhost" : getHost();
            Credentials credentials = Credentials.make(this, host);
            int port = ServerProcess.start(this, command);
            return new OpenSslServer(this, kind.uri(host, hostNetwork ? port : getMappedPort(port)), credentials);
        } catch (Throwable t) {
            stop();
            throw t;
        }
    }

    private String mountJdk() {
        Path jdk = HostJvm.linuxHome();
        mount(jdk, HOME + "/jdk");
        HostJvm.linkTargetsOutside(jdk).forEach(target -> mount(target, target.toString()));
        return HOME + "/jdk";
    }

    @SuppressWarnings("deprecation") // Copying, the suggested way, would move 300 MB for each container.
    private void mount(Path source, String target) {
        addFileSystemBind(source.toString(), target, BindMode.READ_ONLY, SelinuxContext.NONE);
    }

    private String copyClassPath() {
        List<String> copies = new ArrayList<>();
        for (Path entry : classPath) {
            // The whole path is kept, as tools tell test classes from others by it.
            String copy =
                    HOME + "/classpath" + entry.toUri().normalize().getPath().replaceAll(":|/$", "");
            withCopyFileToContainer(MountableFile.forHostPath(entry), copy);
            copies.add(copy);
        }
        return String.join(":", copies);
    }

    private void requireStarted() {
        if (getContainerId() == null) {
            throw new IllegalStateException("This OpenSslContainer is not running: call start() first");
        }
    }

    private ExecResult run(List<String> program, String... arguments) throws IOException, InterruptedException {
        List<String> command = new ArrayList<>(program);
        command.addAll(List.of(arguments));
        return execInContainer(command.toArray(String[]::new));
    }
}
