/** A client for the Certificate Management Protocol. */
@NullMarked
package org.libcrypto4j.cmp;

import org.jspecify.annotations.NullMarked;
