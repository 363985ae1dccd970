/** ASN.1: a view of DER, the ways into and out of OpenSSL's objects, stacks and parameter arrays. */
@NullMarked
package org.libcrypto4j.internal.asn1;

import org.jspecify.annotations.NullMarked;
