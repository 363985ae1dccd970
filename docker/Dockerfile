# A distribution's image with its own OpenSSL, and no JDK: OpenSslContainer mounts one.
#   docker build --build-arg BASE=debian:bookworm-slim docker
ARG BASE=debian:trixie-slim
FROM ${BASE}

# The JDK needs zlib too, which a Debian base has already. A base that has the packages builds without a network.
ARG PACKAGES=openssl
USER root
RUN set -ef; \
    if command -v dpkg >/dev/null; then \
      dpkg --status ${PACKAGES} >/dev/null 2>&1 && exit; \
      apt-get update; \
      DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends -- ${PACKAGES}; \
      find /var/lib/apt/lists -type f -delete; \
    elif command -v rpm >/dev/null; then \
      rpm --query ${PACKAGES} >/dev/null || "$(command -v dnf || command -v microdnf)" install -y ${PACKAGES}; \
    else \
      echo "This base has neither dpkg nor rpm: install OpenSSL in an image of your own" >&2; \
      exit 1; \
    fi
