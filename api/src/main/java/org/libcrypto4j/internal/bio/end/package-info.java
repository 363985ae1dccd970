/** What each built-in source or sink does differently, and how it is waited for. Not API, also on the class path. */
@NullMarked
package org.libcrypto4j.internal.bio.end;

import org.jspecify.annotations.NullMarked;
