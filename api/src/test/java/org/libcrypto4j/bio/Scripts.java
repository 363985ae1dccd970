package org.libcrypto4j.bio;

import static org.libcrypto4j.testing.Samples.utf8;

import java.security.GeneralSecurityException;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import javax.crypto.Cipher;
import javax.crypto.spec.IvParameterSpec;
import javax.crypto.spec.SecretKeySpec;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import org.libcrypto4j.testing.Samples;

/** The parts of random scripts. */
final class Scripts {
    private Scripts() {}

    /** Mostly small, and now and then past the filters' own buffers. */
    static Arbitrary<Integer> sizes() {
        return Arbitraries.oneOf(
                Arbitraries.integers().between(0, 5),
                Arbitraries.integers().between(0, 130),
                Arbitraries.of(1023, 1024, 1025, 4095, 4096, 4097, 11_000));
    }

    static Arbitrary<List<Step>> filters(String... names) {
        return Arbitraries.of(names).map(Scripts::filter).list().ofMaxSize(4);
    }

    /** No limit, short transfers, would-block, and mixtures. */
    static Arbitrary<Step> paces() {
        return Arbitraries.of("", "01", "0001", "00000003", "0007400002", "ff00", "c8", "400100ffff00")
                .map(limits -> new Step("pace", 0, limits));
    }

    static Arbitrary<Step> writes() {
        return Arbitraries.oneOf(
                sizes().map(size -> Step.of("write", Samples.random(size))),
                sizes().map(size -> Step.of("write", utf8("x".repeat(size)))),
                sizes().map(size -> Step.of("puts", utf8("y".repeat(size) + "\n"))));
    }

    static Arbitrary<Step> sized(String operation) {
        return sizes().map(size -> Step.of(operation, size));
    }

    static Arbitrary<Step> plain(String... operations) {
        return Arbitraries.of(operations).map(Step::of);
    }

    static Arbitrary<Step> pops() {
        return Arbitraries.integers().between(0, 3).map(index -> Step.of("pop", index));
    }

    /** What an end must hold for these filters, lowest first, to read {@code data} from it. */
    static byte[] encodeFor(List<Step> filters, byte[] data) throws GeneralSecurityException {
        for (Step filter : filters.reversed()) {
            if (filter.is("base64") && data.length > 0) {
                data = utf8(Base64.getMimeEncoder(64, utf8("\n")).encodeToString(data) + "\n");
            } else if (filter.is("base64-line")) {
                data = Base64.getEncoder().encode(data);
            } else if (filter.is("cbc") && filter.number() == 0) {
                Cipher cipher = Cipher.getInstance("AES/CBC/PKCS5Padding");
                cipher.init(
                        Cipher.ENCRYPT_MODE, new SecretKeySpec(new byte[16], "AES"), new IvParameterSpec(new byte[16]));
                data = cipher.doFinal(data);
            }
        }
        return data;
    }

    private static Step filter(String name) {
        return switch (name) {
            case "cbc", "ctr" -> Step.of(name, 1);
            case "cbc-decrypt" -> Step.of("cbc", 0);
            case "buffer" -> Step.of(name, 4096);
            case "big-buffer" -> Step.of("buffer", 5000);
            case "prefix" -> new Step(name, 2, HexFormat.of().formatHex(utf8("%s>")));
            default -> Step.of(name);
        };
    }
}
