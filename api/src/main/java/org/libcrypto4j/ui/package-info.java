/** Prompts, UI methods written in Java, and passphrase sources. */
@NullMarked
package org.libcrypto4j.ui;

import org.jspecify.annotations.NullMarked;
