package org.libcrypto4j.testing;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import net.jqwik.api.lifecycle.AroundTryHook;
import net.jqwik.api.lifecycle.PropagationMode;
import net.jqwik.api.lifecycle.TryExecutionResult;
import net.jqwik.api.lifecycle.TryExecutor;
import net.jqwik.api.lifecycle.TryLifecycleContext;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.libcrypto4j.internal.ErrorQueue;

/** Fails any test, and any try of a property, that leaves errors in OpenSSL's queue. Registered as a service. */
public final class EmptyErrorQueue implements AfterEachCallback, AroundTryHook {
    public static void check() {
        assertThat(ErrorQueue.drain()).as("errors left in OpenSSL's queue").isEmpty();
    }

    @Override
    public void afterEach(ExtensionContext context) {
        check();
    }

    @Override
    public TryExecutionResult aroundTry(TryLifecycleContext context, TryExecutor executor, List<Object> parameters) {
        TryExecutionResult result = executor.execute(parameters);
        check();
        return result;
    }

    @Override
    public PropagationMode propagateTo() {
        return PropagationMode.ALL_DESCENDANTS;
    }
}
