/** What every package shares: the version and features, errors, handles and library contexts. */
@NullMarked
package org.libcrypto4j;

import org.jspecify.annotations.NullMarked;
