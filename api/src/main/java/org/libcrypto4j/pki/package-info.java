/** PEM, certificates, keys, decoders, encoders and stores. */
@NullMarked
package org.libcrypto4j.pki;

import org.jspecify.annotations.NullMarked;
