/** The public API beside C and the Java peers. Start at {@link org.libcrypto4j.benchmarks.Rows}. */
@NullMarked
package org.libcrypto4j.benchmarks;

import org.jspecify.annotations.NullMarked;
