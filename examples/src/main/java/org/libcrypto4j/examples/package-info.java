/** One short program a job, started by {@code examples/run}. */
@NullMarked
package org.libcrypto4j.examples;

import org.jspecify.annotations.NullMarked;
