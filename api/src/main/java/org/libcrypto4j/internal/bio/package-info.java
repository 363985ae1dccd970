/** The engine behind BIO chains. Not API, also on the class path. */
@NullMarked
package org.libcrypto4j.internal.bio;

import org.jspecify.annotations.NullMarked;
