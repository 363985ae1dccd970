/** What each built-in filter does differently. Not API, also on the class path. */
@NullMarked
package org.libcrypto4j.internal.bio.filter;

import org.jspecify.annotations.NullMarked;
