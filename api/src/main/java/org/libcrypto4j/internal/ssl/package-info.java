/**
 * libssl's contexts, verification, sessions and shutdown, for whatever moves the bytes. It knows nothing of chains.
 * Not API, also on the class path.
 */
@NullMarked
package org.libcrypto4j.internal.ssl;

import org.jspecify.annotations.NullMarked;
