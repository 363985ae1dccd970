/** TLS as a filter BIO. Only this package loads libssl. */
@NullMarked
package org.libcrypto4j.tls;

import org.jspecify.annotations.NullMarked;
