package org.libcrypto4j.cmp;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import java.io.IOException;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.libcrypto4j.cmp.CmpException.Reason;

/** Short ways to run a transaction for its outcome alone. */
final class Outcomes {
    private Outcomes() {}

    static void enroll(CmpClient.Builder builder) throws IOException {
        enroll(builder, Party.request());
    }

    static void enroll(CmpClient.Builder builder, EnrollmentRequest request) throws IOException {
        try (CmpClient client = builder.build()) {
            client.enroll(request).close();
        }
    }

    static CmpException failure(Reason reason, ThrowingCallable action) {
        Throwable thrown = catchThrowable(action);
        assertThat(thrown).isInstanceOf(CmpException.class);
        CmpException failure = (CmpException) thrown;
        assertThat(failure.reason()).as(failure.getMessage()).isEqualTo(reason);
        return failure;
    }

    static CmpException failure(Reason reason, CmpClient.Builder builder) {
        return failure(reason, () -> enroll(builder));
    }

    static CmpRejectedException rejection(CmpClient.Builder builder) {
        return (CmpRejectedException) failure(Reason.REJECTED, builder);
    }
}
