package org.libcrypto4j.pki;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.libcrypto4j.internal.asn1.Der;
import org.libcrypto4j.testing.Samples;
import org.libcrypto4j.ui.UiMethod;

class PassphraseTest {
    private static final String PKCS8 = "pkcs8 -topk8 -iter 1 -in leaf.key";
    private static final String TRADITIONAL = "ec -aes256 -in leaf.key";

    /** The ways in, each of which gives the key. */
    enum Route {
        BUNDLE,
        DECODER,
        STORE;

        byte[] load(Path file, @Nullable UiMethod method) throws IOException {
            if (this == DECODER) {
                KeyDecoder decoder = KeyDecoder.create().keyType("EC");
                try (Key key =
                        (method == null ? decoder : decoder.passphrase(method)).decode(Files.readAllBytes(file))) {
                    return key.toPem();
                }
            }
            Store store = Store.of(file.toString());
            try (Bundle bundle = this == STORE
                    ? (method == null ? store : store.passphrase(method)).load()
                    : method == null ? Bundle.read(file) : Bundle.read(file, method)) {
                return bundle.keys().getFirst().toPem();
            }
        }
    }

    private static Path encrypt(String command, String passphrase) {
        Fixtures.write("passphrase", passphrase + "\n");
        return Fixtures.write("encrypted.pem", Samples.text(Fixtures.openssl(command + " -passout file:passphrase")));
    }

    @ParameterizedTest
    @EnumSource
    void missingCancelledAndWrongDiffer(Route route) {
        for (String command : List.of(PKCS8, TRADITIONAL)) {
            Path file = encrypt(command, "secret");
            try (UiMethod cancels = UiMethod.fixed();
                    UiMethod wrong = UiMethod.fixed("hunter2".toCharArray())) {
                assertThatThrownBy(() -> route.load(file, null)).isInstanceOf(PassphraseException.Missing.class);
                assertThatThrownBy(() -> route.load(file, cancels)).isInstanceOf(PassphraseException.Cancelled.class);
                assertThatThrownBy(() -> route.load(file, wrong))
                        .isInstanceOf(PassphraseException.Wrong.class)
                        .hasMessageNotContaining("hunter2");
            }
        }
    }

    /** About one in 256 passes the padding check. */
    @ParameterizedTest
    @EnumSource
    void twoThousandWrongPassphrasesAreAllReportedAsWrong(Route route) {
        for (String command : List.of(PKCS8, TRADITIONAL)) {
            Path file = encrypt(command, "secret");
            for (int i = 0; i < 2000; i++) {
                try (UiMethod wrong = UiMethod.fixed(("wrong" + i).toCharArray())) {
                    assertThatThrownBy(() -> route.load(file, wrong)).isInstanceOf(PassphraseException.Wrong.class);
                }
            }
        }
    }

    @ParameterizedTest
    @EnumSource
    void itIsAskedOnceAndOnlyWhenNeeded(Route route) throws IOException {
        Path two = Fixtures.write(
                "two.pem",
                Files.readString(encrypt(PKCS8, "secret")) + Files.readString(encrypt(TRADITIONAL, "secret")));
        AtomicInteger questions = new AtomicInteger();

        try (UiMethod method = Fixtures.counting(questions, "secret")) {
            route.load(Fixtures.path("leaf.key"), method);
            assertThat(questions).hasValue(0);
            assertThat(route.load(two, method)).isEqualTo(Fixtures.bytes("leaf.key"));
            assertThat(questions).hasValue(1);
        }
    }

    @ParameterizedTest
    @EnumSource
    void emptyLongAndNonAsciiPassphrasesWork(Route route) throws IOException {
        for (String passphrase : List.of("", "pässwörd 鍵 🔑", "x".repeat(1000))) {
            Path file = encrypt(PKCS8, passphrase);
            try (UiMethod method = UiMethod.fixed(passphrase.toCharArray())) {
                assertThat(route.load(file, method)).isEqualTo(Fixtures.bytes("leaf.key"));
            }
            assertThatThrownBy(() -> route.load(file, null)).isInstanceOf(PassphraseException.Missing.class);
        }
    }

    @ParameterizedTest
    @EnumSource
    void aPassphraseBeyondOpenSslsBufferIsRefusedNotCut(Route route) throws IOException {
        String longest = "x".repeat(1024);
        try (Key key = Key.generate("EC");
                UiMethod fits = UiMethod.fixed(longest.toCharArray());
                UiMethod tooLong = UiMethod.fixed((longest + "y").toCharArray())) {
            Path file = Files.write(
                    Fixtures.path("long.pem"),
                    KeyEncoder.pem().encrypt("AES-128-CBC", fits).encode(key));

            assertThat(route.load(file, fits)).isEqualTo(key.toPem());
            assertThatThrownBy(() -> route.load(file, tooLong))
                    .isInstanceOf(IOException.class)
                    .hasMessageContaining("1024");
        }
    }

    @ParameterizedTest
    @EnumSource
    void whatTheMethodThrowsComesBack(Route route) {
        IOException failure = new IOException("no display");
        try (UiMethod broken = UiMethod.of("broken", _ -> {
            throw failure;
        })) {
            assertThatThrownBy(() -> route.load(encrypt(PKCS8, "secret"), broken))
                    .isSameAs(failure);
        }
    }

    @Test
    void aReusedDecoderRemembersNeitherPassphraseNorKey() throws IOException {
        byte[] encrypted = Files.readAllBytes(encrypt(PKCS8, "secret"));
        byte[] damaged = Fixtures.openssl("pkcs8 -topk8 -nocrypt -in leaf.key -outform DER");
        // The tag of the inner ECPrivateKey: only the decoder itself looks that deep.
        damaged[Der.of(damaged).child(1).end() + 2]++;

        for (int round = 0; round < 20; round++) {
            try (Bundle first = Fixtures.read(encrypted, "secret")) {
                assertThatThrownBy(() -> Bundle.read(encrypted)).isInstanceOf(PassphraseException.Missing.class);
                assertThatThrownBy(() -> Fixtures.read(encrypted, "other"))
                        .isInstanceOf(PassphraseException.Wrong.class);
                assertThatThrownBy(() -> Bundle.read(damaged)).hasMessageContaining("cannot decode the private key");
                try (Bundle second = Bundle.read(Fixtures.path("root.key"))) {
                    assertThat(second.privateKey().toPem()).isEqualTo(Fixtures.bytes("root.key"));
                }
                assertThat(first.privateKey().toPem()).isEqualTo(Fixtures.bytes("leaf.key"));
            }
        }
    }

    @Test
    void threadsThatShareThePoolEachGetTheirOwnKey() throws Exception {
        List<Callable<Boolean>> loads = new ArrayList<>();
        for (int i = 0; i < 600; i++) {
            byte[] pem =
                    Fixtures.bytes(List.of("root.key", "issuer.key", "leaf.key").get(i % 3));
            loads.add(() -> {
                try (Bundle bundle = Bundle.read(pem)) {
                    return Arrays.equals(bundle.privateKey().toPem(), pem);
                }
            });
        }
        try (ExecutorService threads = Executors.newFixedThreadPool(12)) {
            assertThat(threads.invokeAll(loads)).allMatch(Future::resultNow);
        }
    }
}
