/** OpenSSL behind the JDK's own interfaces. Start at {@link org.libcrypto4j.jca.OpenSslProvider}. */
@NullMarked
package org.libcrypto4j.jca;

import org.jspecify.annotations.NullMarked;
