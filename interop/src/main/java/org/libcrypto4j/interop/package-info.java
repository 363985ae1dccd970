/** Real clients and servers on our {@code SSLContext}. It is all tests, on the public API only. */
@NullMarked
package org.libcrypto4j.interop;

import org.jspecify.annotations.NullMarked;
