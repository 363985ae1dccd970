package org.libcrypto4j.bio;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.libcrypto4j.testing.Samples.utf8;

import java.nio.ByteBuffer;
import org.junit.jupiter.api.Test;
import org.libcrypto4j.testing.Command;
import org.libcrypto4j.testing.Samples;

class HexDumpTest {
    @Test
    void itShowsOffsetsBytesAndText() {
        assertThat(HexDump.of(utf8("0123456789abcdef%s\0\n"))).isEqualTo("""
                0000 - 30 31 32 33 34 35 36 37-38 39 61 62 63 64 65 66   0123456789abcdef
                0010 - 25 73 00 0a                                       %s..
                """);
        assertThat(HexDump.of(new byte[0])).isEmpty();
    }

    @Test
    void itEqualsTheDumpOfTheOpensslCommand() {
        byte[] data = Samples.random(100);
        byte[] octetString =
                ByteBuffer.allocate(102).put((byte) 4).put((byte) 100).put(data).array();

        assertThat(Command.openssl("asn1parse", "-inform", "DER", "-dump")
                        .input(octetString)
                        .succeed()
                        .text())
                .endsWith("\n" + HexDump.of(data, 6));
    }

    @Test
    void anIndentThatOpenSslWouldChangeIsRefused() {
        assertThatIllegalArgumentException().isThrownBy(() -> HexDump.of(new byte[1], -1));
        assertThatIllegalArgumentException().isThrownBy(() -> HexDump.of(new byte[1], 65));
    }
}
