/** The file format of {@code openssl enc}. */
@NullMarked
package org.libcrypto4j.enc;

import org.jspecify.annotations.NullMarked;
