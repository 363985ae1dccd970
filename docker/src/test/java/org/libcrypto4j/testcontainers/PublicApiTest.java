package org.libcrypto4j.testcontainers;

import org.junit.jupiter.api.Test;
import org.libcrypto4j.testing.ApiListing;

class PublicApiTest {
    @Test
    void isWhatWasReleased() throws Exception {
        ApiListing.check("src/main/java");
    }
}
