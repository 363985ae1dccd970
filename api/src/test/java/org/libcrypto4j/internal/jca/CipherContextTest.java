package org.libcrypto4j.internal.jca;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.lang.foreign.MemorySegment;
import java.security.InvalidKeyException;
import java.util.List;
import javax.crypto.SecretKey;
import javax.crypto.spec.SecretKeySpec;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.LibraryContext;

class CipherContextTest {
    /** A thread that shares the cipher can change its direction after the output was sized. */
    @ParameterizedTest
    @ValueSource(ints = {64, Evp.PART + 64})
    void cNeverWritesPastTheOutput(int length) throws InvalidKeyException {
        CipherContext context = new CipherContext(List.of(
                new Catalog(LibraryContext.system()).cipher("AES-128-GCM").orElseThrow()));
        SecretKey key = new SecretKeySpec(new byte[16], "AES");
        context.setKey(key, context.bytesOf(key, "AES"), true);
        context.start(new byte[12]);
        MemorySegment whole = MemorySegment.ofArray(new byte[length]);
        try {
            assertThatThrownBy(() -> context.crypt(whole, whole.asSlice(0, length - 1)))
                    .isInstanceOf(IndexOutOfBoundsException.class);
            assertThat(whole.asSlice(length - 1).get(JAVA_BYTE, 0)).isZero();
        } finally {
            context.state.free();
        }
    }
}
