/** Verifying chains with a {@link org.libcrypto4j.x509.Verifier}, and making certificates, requests and CRLs. */
@NullMarked
package org.libcrypto4j.x509;

import org.jspecify.annotations.NullMarked;
