package org.libcrypto4j.tls;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.libcrypto4j.testing.Samples.utf8;

import java.io.IOException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.libcrypto4j.bio.Arrangement;
import org.libcrypto4j.bio.Bio;

/** A record that did not leave is encrypted already, so the next write must bring the same bytes, whoever calls. */
class TlsGateTest {
    private static Pair connected() throws IOException {
        Pair pair = Pair.of(Authority.ROOT.client(), "localhost", Authority.LOCALHOST.server());
        pair.handshake();
        return pair;
    }

    private static void assertHeldToItsBytes(Pair pair, Bio writer) throws IOException {
        pair.pace(() -> 0);
        assertThat(writer.puts("one")).isZero();
        pair.pace(() -> Integer.MAX_VALUE);

        assertThatIllegalStateException().isThrownBy(() -> writer.puts("two")).withMessageContaining("same 3 bytes");
        assertThat(writer.puts("one")).isEqualTo(3);
        assertThat(pair.server.inputStream().readNBytes(3)).isEqualTo(utf8("one"));
    }

    @ParameterizedTest
    @EnumSource
    void aWriteThatDidNotFinishMustBeRepeated(Arrangement arrangement) throws IOException {
        try (Pair pair = connected()) {
            assertHeldToItsBytes(pair, arrangement.around(pair.client));
        }
    }

    @Test
    void soItMustIfThePointerIsLentDuringThatWrite() throws IOException {
        try (Pair pair = connected()) {
            Bio wire = pair.client.next().orElseThrow();
            wire.setListener(_ -> {
                var _ = pair.client.segment();
            });
            assertHeldToItsBytes(pair, pair.client);
            wire.setListener(null);
        }
    }

    @Test
    void tlsBeneathTlsMeetsTheGate() throws IOException {
        try (Pair pair = connected();
                TlsContext context = Authority.ROOT.client().build();
                TlsBio inner = TlsBio.client(context, "localhost")) {
            pair.pace(() -> 0);
            assertThat(pair.client.puts("one")).isZero();
            pair.pace(() -> Integer.MAX_VALUE);
            inner.push(pair.client);

            assertThatIllegalStateException().isThrownBy(inner::handshake).withMessageContaining("same 3 bytes");
            inner.pop();
            assertThat(pair.client.puts("one")).isEqualTo(3);
        }
    }
}
