package org.libcrypto4j.testcontainers;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.testcontainers.containers.Container.ExecResult;

/** The container as a user's test sees it. It needs an engine, so {@code docker/verify} runs it. */
class OpenSslContainerIT {
    private static final OpenSslContainer TRIXIE =
            Distribution.TRIXIE.container().withJavaOptions("-Dgreeting=good day");

    static final class Echo {
        static void main(String[] arguments) {
            System.out.print(List.of(arguments));
            System.err.print(System.getProperty("greeting"));
            System.exit(7);
        }
    }

    @BeforeAll
    static void start() {
        TRIXIE.start();
    }

    @AfterAll
    static void stop() {
        TRIXIE.stop();
    }

    @Test
    void aMainClassGetsItsArgumentsUntouchedAndGivesBothOutputsAndItsExitCode() throws Exception {
        ExecResult result = TRIXIE.java(Echo.class, "two words", "$HOME;*", "@file", "grüß");

        assertThat(result.getStdout()).isEqualTo("[two words, $HOME;*, @file, grüß]");
        assertThat(result.getStderr()).isEqualTo("good day");
        assertThat(result.getExitCode()).isEqualTo(7);
    }

    @Test
    void javaAndTheCommandSeeTheImagesOpenSsl() throws Exception {
        String version =
                TRIXIE.java(Probe.class).getStdout().lines().findFirst().orElseThrow();

        assertThat(version).startsWith("OpenSSL 3.5.");
        assertThat(TRIXIE.openssl("version").getStdout()).startsWith(version);
    }

    @Test
    void aFailedCommandGivesItsExitCodeAndMessage() throws Exception {
        ExecResult result = TRIXIE.openssl("absent-command");

        assertThat(result.getExitCode()).isOne();
        assertThat(result.getStderr()).contains("absent-command");
    }

    @Test
    void thereIsNoNetworkAndTheJdkIsReadOnly() {
        var settings = TRIXIE.getContainerInfo();

        assertThat(settings.getHostConfig().getNetworkMode()).isEqualTo("none");
        assertThat(settings.getMounts()).isNotEmpty().noneMatch(mount -> mount.getRW());
    }

    @Test
    void aJdkInTheImageIsUsedWhenNamed() throws Exception {
        try (OpenSslContainer container = Distribution.TRIXIE.container().withJavaHome("/its/jdk")) {
            container.start();
            container.execInContainer("sh", "-c", "mkdir -p /its/jdk/bin && cp /bin/echo /its/jdk/bin/java");

            assertThat(container.java(Echo.class, "x").getStdout()).endsWith(Echo.class.getName() + " x\n");
            assertThat(container.getContainerInfo().getMounts()).isEmpty();
        }
    }

    @Test
    void misuseIsRefused() {
        assertThatIllegalStateException()
                .isThrownBy(() -> Distribution.TRIXIE.container().openssl("version"))
                .withMessageContaining("start()");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> OpenSslContainer.basedOn(Distribution.TRIXIE.image(), "two words"));
    }
}
