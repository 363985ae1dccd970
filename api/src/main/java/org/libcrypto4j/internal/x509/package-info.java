/** What the packages that verify or sign share. */
@NullMarked
package org.libcrypto4j.internal.x509;

import org.jspecify.annotations.NullMarked;
