package org.libcrypto4j.testcontainers;

import java.util.Locale;

/** The images that {@code docker/verify} prepares, and names to us in system properties. */
enum Distribution {
    BULLSEYE,
    BOOKWORM("ca-certificates"),
    TRIXIE(
            "ca-certificates",
            "openssl-provider-legacy",
            "openssl-provider-fips",
            "softhsm2",
            "opensc",
            "pkcs11-provider"),
    WITHOUT_OPENSSL;

    @SuppressWarnings("ImmutableEnumChecker") // Never handed out.
    private final String[] packages;

    Distribution(String... packages) {
        this.packages = packages;
    }

    OpenSslContainer container() {
        return this == WITHOUT_OPENSSL ? OpenSslContainer.of(image()) : OpenSslContainer.basedOn(image(), packages);
    }

    String image() {
        String image = System.getProperty("image." + this);
        if (image == null) {
            throw new IllegalStateException("No image for " + this + ": run this through docker/verify");
        }
        return image;
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
