package org.libcrypto4j;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;
import static org.libcrypto4j.testing.Samples.utf8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.bio.CipherBio;
import org.libcrypto4j.bio.DigestBio;
import org.libcrypto4j.bio.MemoryBio;
import org.libcrypto4j.bio.NullBio;
import org.libcrypto4j.testing.Command;
import org.libcrypto4j.testing.Fips;

/** The legacy and FIPS providers, where they are installed. {@code docker/verify} insists that these run on trixie. */
class ProvidersTest {
    private static final HexFormat HEX = HexFormat.of();

    @TempDir
    Path directory;

    @Test
    void theLegacyProviderServesOldAlgorithmsInItsOwnContextOnly() throws IOException {
        module("legacy");
        LibraryContext legacy = LibraryContext.builder().provider("legacy").build();

        // From RFC 1320 and RFC 6229.
        assertThat(digestOfAbc("MD4", legacy)).isEqualTo("a448017aaf21d8525fc10ae87aa6729d");
        assertThat(firstBlock("RC4", "0102030405060708090a0b0c0d0e0f10", legacy))
                .isEqualTo("9ac7cc9a609d1ef7b2932899cde41b97");
        assertThatThrownBy(() -> DigestBio.of("MD4")).isInstanceOf(OpenSslException.class);
    }

    @Test
    void aFipsContextServesApprovedAlgorithms() throws IOException {
        LibraryContext fips = Fips.context(directory);

        assertThat(fips.providers()).containsExactlyInAnyOrder("fips", "base");
        assertThat(digestOfAbc("SHA256", fips))
                .isEqualTo("ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
        assertThat(firstBlock("AES-128-ECB", "00".repeat(16), fips)).isEqualTo("66e94bd4ef8a2c3b884cfa59ca342b2e");
    }

    @Test
    void aFipsContextRefusesMd5AndSaysWhy() throws IOException {
        LibraryContext fips = Fips.context(directory);

        assertThatThrownBy(() -> DigestBio.of("MD5", fips))
                .isInstanceOf(OpenSslException.class)
                .hasMessageContainingAll("Cannot fetch the digest MD5", "fips", "unsupported");
        assertThat(digestOfAbc("MD5", LibraryContext.system())).isEqualTo("900150983cd24fb0d6963f7d28e17f72");
    }

    private static Path module(String name) {
        Path modules =
                Path.of(Command.openssl("info", "-modulesdir").succeed().text().strip());
        Path module = modules.resolve(
                name + Command.openssl("info", "-dsoext").succeed().text().strip());
        assumeTrue(Files.exists(module), "the " + name + " provider is not installed");
        return module;
    }

    private static String digestOfAbc(String algorithm, LibraryContext context) throws IOException {
        try (DigestBio digest = DigestBio.of(algorithm, context)) {
            digest.push(NullBio.create()).write(utf8("abc"));
            return HEX.formatHex(digest.digest());
        }
    }

    /** The start of the encryption of zeros. */
    private static String firstBlock(String cipher, String key, LibraryContext context) throws IOException {
        Bio encryption = CipherBio.encrypt(cipher, HEX.parseHex(key), new byte[0], context);
        try (Bio chain = encryption.push(MemoryBio.of(new byte[16]))) {
            return HEX.formatHex(chain.inputStream().readNBytes(16));
        }
    }
}
