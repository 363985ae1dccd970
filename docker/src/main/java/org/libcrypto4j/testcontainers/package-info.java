/** Tests against the OpenSSL of another distribution: see {@link org.libcrypto4j.testcontainers.OpenSslContainer}. */
@NullMarked
package org.libcrypto4j.testcontainers;

import org.jspecify.annotations.NullMarked;
