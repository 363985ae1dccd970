/** BIOs written in Java, as C sees them. Not API, also on the class path. */
@NullMarked
package org.libcrypto4j.internal.bio.handler;

import org.jspecify.annotations.NullMarked;
