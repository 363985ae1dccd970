/** The provider's table of services, and what the services share: keys, and native state that nobody closes. */
@NullMarked
package org.libcrypto4j.internal.jca;

import org.jspecify.annotations.NullMarked;
