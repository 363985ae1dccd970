/**
 * OpenSSL's functions, constants, structs and macros under their C names.
 *
 * <p>The lower-case classes are jextract's output for OpenSSL 3.5. Each function links on first use, so they serve
 * any OpenSSL from 3.0; calling one that the loaded library lacks throws {@link UnsatisfiedLinkError}.
 *
 * <p>jextract does not translate function-like macros, so the {@code *Macros} classes supply them. Each makes the call
 * that its C macro expands to and returns the same type, an unsigned result in the signed type of its width.
 */
@NullMarked
package org.libcrypto4j.bindings;

import org.jspecify.annotations.NullMarked;
