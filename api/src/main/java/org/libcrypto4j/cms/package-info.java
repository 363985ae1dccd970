/**
 * Signed and encrypted messages through any BIO, as {@code openssl cms} makes and reads them.
 *
 * <p>The BIOs stay the caller's to close. Bytes pass between them and OpenSSL in Java, so a socket never waits beneath
 * C. A source or sink that fails, or would block, makes the call fail.
 */
@NullMarked
package org.libcrypto4j.cms;

import org.jspecify.annotations.NullMarked;
