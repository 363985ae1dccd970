/** BIO chains: the built-in kinds, BIOs written in Java, and stream and channel views. */
@NullMarked
package org.libcrypto4j.bio;

import org.jspecify.annotations.NullMarked;
