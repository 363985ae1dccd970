package org.libcrypto4j.ui;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Test;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.ui_h;
import org.libcrypto4j.internal.HandleTable;

class UiMethodTest {
    @Test
    void oneFixedAnswerServesManyLoadsAndSavesOnManyThreads() throws Exception {
        char[] passphrase = "sésame".toCharArray();
        try (UiMethod method = UiMethod.fixed(passphrase);
                ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor()) {
            Arrays.fill(passphrase, '\0');
            Callable<String> both = () -> new String(method.askPassphrase("a").orElseThrow())
                    + new String(method.askNewPassphrase("b").orElseThrow());
            for (Future<String> result : threads.invokeAll(Collections.nCopies(500, both))) {
                assertThat(result.get()).isEqualTo("sésamesésame");
            }
        }
    }

    @Test
    void anEmptyAnswerIsNotAnAbsentOne() throws IOException {
        try (UiMethod empty = UiMethod.fixed(new char[0]);
                UiMethod absent = UiMethod.fixed()) {
            assertThat(empty.askPassphrase(null).map(String::new)).contains("");
            assertThat(empty.askNewPassphrase(null).map(String::new)).contains("");
            assertThat(absent.askPassphrase(null)).isEmpty();
            assertThat(UiMethod.none().askNewPassphrase(null)).isEmpty();
        }
    }

    @Test
    void aPassphraseOverTheLimitIsRefusedNotCut() throws IOException {
        try (UiMethod longest = UiMethod.fixed("x".repeat(1024).toCharArray());
                UiMethod tooLong = UiMethod.fixed("x".repeat(1025).toCharArray())) {
            assertThat(longest.askPassphrase(null).orElseThrow()).hasSize(1024);
            assertThatThrownBy(() -> tooLong.askPassphrase(null))
                    .isInstanceOf(OpenSslException.class)
                    .hasMessageContaining("0 to 1024");
        }
    }

    @Test
    void refusesAnswersThatCWouldChange() {
        assertThatIllegalArgumentException().isThrownBy(() -> UiMethod.fixed("a\0b".toCharArray()));
        assertThatIllegalArgumentException().isThrownBy(() -> UiMethod.fixed(new char[] {0xD800}));
    }

    @Test
    void aUiKeepsItsClosedMethodAlive() throws IOException {
        int handles = HandleTable.size();
        UiMethod method = UiMethod.fixed("kept".toCharArray());
        try (Ui ui = Ui.create(method)) {
            method.close();
            assertThatIllegalStateException().isThrownBy(() -> Ui.create(method));
            try (UiMethod same = ui.method()) {
                assertThat(same).hasToString("UiMethod[fixed]");
                assertThat(same.askPassphrase(null).map(String::new)).contains("kept");
            }
        }
        assertThat(HandleTable.size()).isLessThanOrEqualTo(handles);
    }

    @Test
    void theDefaultKeepsItsClosedMethodAliveUntilItIsReplaced() throws IOException {
        int handles = HandleTable.size();
        UiMethod original = UiMethod.getDefault();
        assertThat(original.segment().address()).isEqualTo(ui_h.UI_OpenSSL().address());
        try {
            try (UiMethod method = UiMethod.fixed("default".toCharArray())) {
                UiMethod.setDefault(method);
            }
            try (UiMethod current = UiMethod.getDefault()) {
                assertThat(current.askPassphrase(null).map(String::new)).contains("default");
            }
        } finally {
            UiMethod.setDefault(original);
        }
        assertThat(HandleTable.size()).isLessThanOrEqualTo(handles);
    }

    @Test
    void allMethodsShareOneSetOfStubs() {
        List<UiMethod> methods = new ArrayList<>();
        for (int i = 0; i < 200; i++) {
            methods.add(UiMethod.of("method " + i, new RecordingHandler()));
        }
        assertThat(methods.stream()
                        .map(method ->
                                ui_h.UI_method_get_reader(method.segment()).address())
                        .distinct())
                .hasSize(1)
                .doesNotContain(0L);
        methods.forEach(UiMethod::close);
    }

    @Test
    void aHandlerCanDelegateToAnother() throws IOException {
        try (UiMethod fixed = UiMethod.fixed("inner".toCharArray());
                UiMethod outer = UiMethod.of("outer", fixed.handler().orElseThrow())) {
            assertThat(outer.askNewPassphrase(null).map(String::new)).contains("inner");
        }
        assertThat(UiMethod.none().handler()).isEmpty();
    }
}
