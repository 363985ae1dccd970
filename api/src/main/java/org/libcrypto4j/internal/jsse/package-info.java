/**
 * {@code SSLContext} on libssl. {@code Engine} keeps the JDK's contract, {@code Wire} moves records through C, and
 * {@code Handshake} answers libssl's questions from the settings and the JDK's managers.
 */
@NullMarked
package org.libcrypto4j.internal.jsse;

import org.jspecify.annotations.NullMarked;
