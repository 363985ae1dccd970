package org.libcrypto4j.internal.ssl;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Locale;
import java.util.Optional;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;

class PeerNameTest {
    /** A capital sends a name the long way, through IDNA. */
    @Property(seed = "1", tries = 3000)
    void theShortWayGivesWhatTheLongWayGives(@ForAll("hosts") String host) {
        assertThat(parse(host)).isEqualTo(parse(host.toUpperCase(Locale.ROOT)));
    }

    @Provide
    Arbitrary<String> hosts() {
        return Arbitraries.of("a", "z", "0", "9", "-", ".", ".", "_", ":", "{", "xn--", "1.2.3.", "b".repeat(31))
                .list()
                .ofMaxSize(8)
                .map(parts -> String.join("", parts));
    }

    private static Optional<PeerName> parse(String host) {
        try {
            return Optional.of(PeerName.parse(host));
        } catch (IllegalArgumentException _) {
            return Optional.empty();
        }
    }
}
