/** Ownership, the error queue and the upcall guard. Not API, also on the class path. */
@NullMarked
package org.libcrypto4j.internal;

import org.jspecify.annotations.NullMarked;
