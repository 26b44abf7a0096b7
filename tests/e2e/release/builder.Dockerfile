# What builds the Debian package for ARCH: a compiler, and debian/control's Build-Depends alone.
ARG BASE
FROM ${BASE} AS tools
ENV DEBIAN_FRONTEND=noninteractive
RUN apt-get -qq update \
 && apt-get -qq install --no-install-recommends build-essential ccache cmake debhelper

FROM tools AS packager
ARG ARCH
COPY control /source/debian/
RUN dpkg --add-architecture "$ARCH" && apt-get -qq update \
 && if [ "$ARCH" != "$(dpkg --print-architecture)" ]; then profile=cross; fi \
 && apt-get -qq build-dep --no-install-recommends -a "$ARCH" -P "${profile-}" /source
RUN [ "$ARCH" = "$(dpkg --print-architecture)" ] \
 || apt-get -qq install --no-install-recommends "crossbuild-essential-$ARCH"

FROM tools AS big-endian
RUN dpkg --add-architecture s390x && apt-get -qq update \
 && apt-get -qq install --no-install-recommends gcc-s390x-linux-gnu libc6-dev:s390x \
        libcmocka-dev:s390x pkg-config:s390x qemu-user
