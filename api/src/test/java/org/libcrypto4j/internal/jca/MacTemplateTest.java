package org.libcrypto4j.internal.jca;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.bindings.Libraries;

class MacTemplateTest {
    private static final long FIRST_THAT_RESTARTS = 0x30000030L;

    @Test
    void aMacStartsAgainWithoutItsKeyWhereOpenSslCan() {
        LibraryContext library = LibraryContext.system();
        Catalog catalog = new Catalog(library);
        boolean can = Libraries.versionNumber() >= FIRST_THAT_RESTARTS;

        assertThat(MacTemplate.hmac(library, catalog.digest("SHA-256").orElseThrow())
                        .orElseThrow()
                        .restarts())
                .isEqualTo(can);
    }
}
