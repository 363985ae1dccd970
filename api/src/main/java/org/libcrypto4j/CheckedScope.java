package org.libcrypto4j;

import java.lang.foreign.MemorySegment;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.ErrorQueue;

/** A {@link Call} in a user's hands, who may keep it too long or give it to another thread. */
final class CheckedScope implements CallScope {
    private final Call call;
    private final Thread owner = Thread.currentThread();
    private boolean ended;

    CheckedScope(Call call) {
        this.call = call;
    }

    void end() {
        ended = true;
    }

    @Override
    public MemorySegment allocate(long byteSize, long byteAlignment) {
        return live().wiped(call.allocate(byteSize, byteAlignment));
    }

    @Override
    public int check(int result, String action) throws OpenSslException {
        verify(result > 0, action);
        return result;
    }

    @Override
    public long check(long result, String action) throws OpenSslException {
        verify(result > 0, action);
        return result;
    }

    @Override
    public MemorySegment check(MemorySegment result, String action) throws OpenSslException {
        verify(result.address() != 0, action);
        return result;
    }

    @Override
    public MemorySegment own(MemorySegment pointer, Consumer<MemorySegment> free) {
        Objects.requireNonNull(free);
        Call current = live();
        return pointer.address() == 0 ? pointer : current.own(pointer, free);
    }

    private void verify(boolean succeeded, String action) throws OpenSslException {
        if (!live().isInnermost()) {
            throw new IllegalStateException("A scope cannot check a result inside a callback or an inner call");
        }
        List<OpenSslError> errors = call.drainErrors();
        if (!succeeded) {
            throw ErrorQueue.failure(action, errors);
        }
    }

    @SuppressWarnings("ReferenceEquality") // Identity is the question.
    private Call live() {
        if (Thread.currentThread() != owner) {
            throw new WrongThreadException("A scope serves only the thread of its call");
        }
        if (ended) {
            throw new IllegalStateException("This scope's call has ended");
        }
        return call;
    }
}
