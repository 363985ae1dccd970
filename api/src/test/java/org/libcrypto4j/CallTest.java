package org.libcrypto4j;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import java.io.IOException;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeoutException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.bindings.bio_h;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.bio.BioHandler;
import org.libcrypto4j.bio.DigestBio;
import org.libcrypto4j.bio.JavaBio;
import org.libcrypto4j.bio.NullBio;
import org.libcrypto4j.internal.Upcalls;
import org.libcrypto4j.testing.Background;

class CallTest {
    private static final MethodHandle SMIME_CRLF_COPY =
            OpenSsl.function("SMIME_crlf_copy", FunctionDescriptor.of(JAVA_INT, ADDRESS, ADDRESS, JAVA_INT));
    private static final int SMIME_BINARY = 0x80;

    private static Bio failingAfterAByte(Throwable failure) {
        return JavaBio.of(new BioHandler() {
            private boolean asked;

            @Override
            public int read(MemorySegment destination) {
                if (asked) {
                    throw Upcalls.rethrow(failure);
                }
                asked = true;
                return 1;
            }
        });
    }

    // This is the copy under CMS_sign, which takes a failed read for the end of the content.
    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void whatACallbackThrewComesOutAlthoughCReportsSuccess(boolean checked) throws IOException {
        IOException failure = new IOException("unplugged");
        List<String> steps = new ArrayList<>();
        try (Bio source = failingAfterAByte(failure);
                Bio sink = NullBio.create()) {
            assertThatThrownBy(() -> OpenSsl.call(scope -> {
                        scope.own(bio_h.BIO_new(bio_h.BIO_s_mem()), bio -> steps.add("freed " + bio_h.BIO_free(bio)));
                        int result = (int) SMIME_CRLF_COPY.invokeExact(source.segment(), sink.segment(), SMIME_BINARY);
                        steps.add("answered " + result);
                        return checked ? steps.add("used " + scope.check(result, "copy")) : result;
                    }))
                    .isSameAs(failure);
        }

        assertThat(steps).containsExactly("answered 1", "freed 1");
    }

    @Test
    void aFailureHasTheErrorsSinceTheLastCheckEvenAcrossOurOwnCalls() {
        OpenSslException thrown = catchThrowableOfType(
                OpenSslException.class,
                () -> OpenSsl.call(scope -> {
                    bio_h.BIO_new_file(scope.allocateFrom("harmless"), scope.allocateFrom("r"));
                    scope.check(1, "go on");
                    MemorySegment bio = bio_h.BIO_new_file(scope.allocateFrom("absent"), scope.allocateFrom("r"));
                    DigestBio.of("SHA256").close();
                    return scope.check(bio, "open it");
                }));

        assertThat(thrown)
                .hasMessageStartingWith("Cannot open it: No such file")
                .hasMessageContaining("absent");
        assertThat(thrown.errors()).hasSize(2);
    }

    @Test
    void theBodyMayThrowAnything() {
        TimeoutException checked = new TimeoutException();

        assertThatThrownBy(() -> OpenSsl.call(_ -> {
                    throw checked;
                }))
                .isSameAs(checked);
    }

    @Test
    void theScopeServesOnlyItsOwnCall() throws Exception {
        List<MemorySegment> memory = new ArrayList<>();
        CallScope kept = OpenSsl.call(scope -> {
            memory.add(scope.allocate(8));
            assertThatThrownBy(Background.run(() -> scope.allocate(1))::result)
                    .isInstanceOf(WrongThreadException.class);
            assertThatIllegalStateException().isThrownBy(() -> OpenSsl.call(_ -> scope.check(1, "nest")));
            return scope;
        });

        assertThat(memory.getFirst().scope().isAlive()).isFalse();
        assertThatIllegalStateException().isThrownBy(() -> kept.allocate(1));
    }

    @Test
    void aFunctionIsFoundInEitherLibraryOrNamed() throws IOException {
        MethodHandle method = OpenSsl.function("TLS_method", FunctionDescriptor.of(ADDRESS));
        MethodHandle print = OpenSsl.function(
                "BIO_snprintf",
                FunctionDescriptor.of(JAVA_INT, ADDRESS, JAVA_LONG, ADDRESS, JAVA_INT),
                Linker.Option.firstVariadicArg(3));

        String printed = OpenSsl.call(scope -> {
            scope.check((MemorySegment) method.invokeExact(), "find TLS");
            MemorySegment text = scope.allocate(9);
            scope.check((int) print.invokeExact(text, 9L, scope.allocateFrom("<%d>"), 42), "print");
            return text.getString(0);
        });

        assertThat(printed).isEqualTo("<42>");
        assertThatThrownBy(() -> OpenSsl.function("BIO_flush", FunctionDescriptor.ofVoid()))
                .isInstanceOf(UnsupportedOperationException.class)
                .hasMessageContaining("BIO_flush");
    }
}
