package org.libcrypto4j.ui;

import static java.lang.foreign.MemorySegment.NULL;
import static org.libcrypto4j.bindings.crypto_h.CRYPTO_clear_free;
import static org.libcrypto4j.bindings.crypto_h.CRYPTO_zalloc;
import static org.libcrypto4j.bindings.crypto_h.OPENSSL_cleanse;

import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.libcrypto4j.internal.Call;

/**
 * The texts and answer buffers that a {@code UI} points to. The {@code UI_dup_*} functions would keep the texts, but
 * they free one twice when an allocation fails.
 */
final class UiMemory {
    private final List<MemorySegment> blocks = new ArrayList<>();
    private final List<MemorySegment> answers = new ArrayList<>();

    MemorySegment text(Call call, String text) {
        MemorySegment temporary = call.string(Objects.requireNonNull(text));
        return allocate(call, temporary.byteSize()).copyFrom(temporary);
    }

    /** Room for {@code maxSize} bytes and a NUL. */
    MemorySegment answerBuffer(Call call, int maxSize) {
        answers.add(allocate(call, maxSize + 1L));
        return answers.getLast();
    }

    void wipeAnswers() {
        answers.forEach(buffer -> OPENSSL_cleanse(buffer, buffer.byteSize()));
    }

    void free() {
        blocks.forEach(block -> CRYPTO_clear_free(block, block.byteSize(), NULL, 0));
    }

    private MemorySegment allocate(Call call, long size) {
        blocks.add(call.require(CRYPTO_zalloc(size, NULL, 0), "allocate " + size + " bytes")
                .reinterpret(size));
        return blocks.getLast();
    }
}
