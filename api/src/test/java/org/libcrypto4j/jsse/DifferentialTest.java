package org.libcrypto4j.jsse;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.LongStream;
import javax.net.ssl.KeyManager;
import javax.net.ssl.SSLException;
import javax.net.ssl.TrustManager;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.libcrypto4j.tls.Authority;

/** Our engine and the JDK's under the same scripts. {@code -Dseeds=N} runs more of them. */
class DifferentialTest {
    private static final KeyManager CLIENT = Stack.keys("SunX509", Stack.CLIENT);
    private static final KeyManager SERVER = Stack.keys("SunX509", Authority.LOCALHOST);
    private static final TrustManager TRUST = Stack.trust(Authority.ROOT);

    static LongStream seeds() {
        return LongStream.range(0, Long.getLong("seeds", 80));
    }

    @ParameterizedTest
    @MethodSource("seeds")
    void everyPairingSeesWhatTheJdkSeesOfItself(long seed) throws SSLException {
        String expected = play(seed, Stack.JDK, Stack.JDK);

        assertThat(play(seed, Stack.OURS, Stack.OURS)).as("ours with ours").isEqualTo(expected);
        assertThat(play(seed, Stack.OURS, Stack.JDK)).as("our client").isEqualTo(expected);
        assertThat(play(seed, Stack.JDK, Stack.OURS)).as("our server").isEqualTo(expected);
    }

    private static String play(long seed, Stack client, Stack server) throws SSLException {
        return String.join(
                "\n",
                new Script(seed, Engines.of(client.context(CLIENT, TRUST), server.context(SERVER, TRUST))).play());
    }
}
