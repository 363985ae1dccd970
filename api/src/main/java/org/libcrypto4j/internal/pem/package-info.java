/** Text in, PEM blocks out, with no native call. */
@NullMarked
package org.libcrypto4j.internal.pem;

import org.jspecify.annotations.NullMarked;
