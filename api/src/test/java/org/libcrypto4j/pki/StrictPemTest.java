package org.libcrypto4j.pki;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.libcrypto4j.bindings.bio_h.BIO_new_mem_buf;
import static org.libcrypto4j.bindings.crypto_h.ERR_LIB_PEM;
import static org.libcrypto4j.bindings.pki_h.PEM_R_NO_START_LINE;
import static org.libcrypto4j.bindings.pki_h.PEM_read_bio;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.libcrypto4j.bindings.bio_h;
import org.libcrypto4j.internal.CStrings;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.asn1.Asn1;
import org.libcrypto4j.internal.pem.PlainCertificate;

/** Strict reading decodes the plainest blocks in Java, and must not differ from {@code PEM_read_bio} for that. */
class StrictPemTest {
    private static final List<String> REFUSED = List.of("refused");
    private static final List<String> PIECES = List.of(
            "",
            "",
            "\n",
            "\r",
            " ",
            "-",
            "=",
            "==",
            ":",
            "A",
            "AAAA",
            "\0",
            "\u00ef\u00bb\u00bf",
            "# note\n",
            "x".repeat(254),
            "-----BEGIN ",
            "-----END CERTIFICATE-----\n");

    @Test
    void everyLengthOfAPlainBlockIsDecodedInJava() throws IOException {
        Random random = new Random(1);
        for (int length = 1; length <= 200; length++) {
            byte[] text = block(random, "CERTIFICATE", length).getBytes(ISO_8859_1);

            assertThat(PlainCertificate.at(text, 0, 1).end()).isEqualTo(text.length);
            assertThat(ours(text)).isEqualTo(inC(text)).hasSize(1);
        }
    }

    @Test
    void damagedBundlesAreReadAsInC() throws IOException {
        Random random = new Random(2);
        int refusals = 0;
        int rounds = 20_000;
        for (int round = 0; round < rounds; round++) {
            StringBuilder bundle = new StringBuilder();
            for (int i = 0; i < 3; i++) {
                bundle.append(block(random, random.nextInt(4) == 0 ? "X509 CRL" : "CERTIFICATE", random.nextInt(150)));
            }
            for (int edits = random.nextInt(3); edits > 0; edits--) {
                edit(random, bundle);
            }
            byte[] text = bundle.toString().getBytes(ISO_8859_1);
            List<String> expected = inC(text);
            refusals += expected.equals(REFUSED) ? 1 : 0;

            assertThat(ours(text)).as("%s", bundle).isEqualTo(expected);
        }
        assertThat(refusals).isBetween(rounds / 10, rounds * 9 / 10);
    }

    @Test
    void linesAreCountedAcrossBothWays() throws IOException {
        Random random = new Random(3);
        String text = "# roots\n" + block(random, "CERTIFICATE", 49) + block(random, "X509 CRL", 1) + "\n"
                + block(random, "CERTIFICATE", 1);

        assertThat(StrictPem.scan(text.getBytes(ISO_8859_1), "text", 3))
                .map(PemBlock::line)
                .containsExactly(2, 6, 10);
    }

    private static String block(Random random, String label, int length) {
        byte[] content = new byte[length];
        random.nextBytes(content);
        String body = Base64.getMimeEncoder(64, new byte[] {'\n'}).encodeToString(content);
        return "-----BEGIN %s-----\n%s\n-----END %s-----\n".formatted(label, body, label);
    }

    /** Half of them at the end of a line, where the rules are. */
    private static void edit(Random random, StringBuilder text) {
        int at = random.nextInt(text.length());
        if (random.nextBoolean()) {
            at = Math.max(0, text.indexOf("\n", at) + random.nextInt(-1, 2));
        }
        text.replace(at, at + random.nextInt(3), PIECES.get(random.nextInt(PIECES.size())));
    }

    private static List<String> ours(byte[] text) throws IOException {
        try {
            return StrictPem.scan(text, "text", Integer.MAX_VALUE).stream()
                    .map(block -> block.label() + " " + HexFormat.of().formatHex(block.content()))
                    .toList();
        } catch (PkiFormatException _) {
            return REFUSED;
        }
    }

    private static List<String> inC(byte[] text) {
        return Call.get(call -> {
            MemorySegment bio = call.own(BIO_new_mem_buf(call.bytes(text), text.length), bio_h::BIO_free);
            MemorySegment label = call.pointerCell();
            MemorySegment headers = call.pointerCell();
            MemorySegment content = call.pointerCell();
            MemorySegment length = call.allocate(JAVA_LONG);
            List<String> blocks = new ArrayList<>();
            while (PEM_read_bio(bio, label, headers, content, length) == 1) {
                byte[] bytes = content.get(ADDRESS, 0)
                        .reinterpret(length.get(JAVA_LONG, 0))
                        .toArray(JAVA_BYTE);
                blocks.add(CStrings.read(label.get(ADDRESS, 0)) + " "
                        + HexFormat.of().formatHex(bytes));
                List.of(label, headers, content).forEach(cell -> Asn1.free(cell.get(ADDRESS, 0)));
            }
            return Errors.has(call.drainErrors(), ERR_LIB_PEM(), PEM_R_NO_START_LINE()) ? blocks : REFUSED;
        });
    }
}
