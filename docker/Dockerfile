# From the repository's root:  docker build -f docker/Dockerfile -t ttgate .
# BASE may be any image of Debian 12.
ARG BASE=debian:12-slim

FROM ${BASE} AS build
WORKDIR /source
COPY scripts/install-packages scripts/
COPY scripts/packages/build.txt scripts/packages/
RUN scripts/install-packages build
COPY . .
RUN cmake -S . -B /build -DCMAKE_BUILD_TYPE=Release \
 && cmake --build /build --parallel "$(nproc)" \
 && cmake --install /build --component gateway --strip --prefix /install \
 && install -D -m 644 /usr/share/doc/libjs-chart.js/copyright \
        /install/share/doc/ttgate/copyright.chart.js \
 && objdump -p /install/bin/ttgate | awk '$1 == "NEEDED" { print "*/" $2 }' \
        | xargs dpkg -S | cut -d: -f1 | sort -u >/libraries

# The demo's broker.
FROM ${BASE} AS demo-broker
RUN apt-get -qq update \
 && DEBIAN_FRONTEND=noninteractive apt-get -qq install --no-install-recommends mosquitto \
 && rm -rf /var/lib/apt/lists/* /var/cache/apt/*.bin /var/cache/apt/archives/*.deb \
 && printf 'listener 1883\nallow_anonymous true\nset_tcp_nodelay true\n' >/etc/mosquitto/demo.conf
USER mosquitto
CMD ["mosquitto", "-c", "/etc/mosquitto/demo.conf"]

FROM ${BASE} AS gateway
COPY --from=build /libraries /tmp/
# The client commands load libcurl at run time, so it is not among the linked libraries.
RUN apt-get -qq update \
 && DEBIAN_FRONTEND=noninteractive xargs -a /tmp/libraries \
        apt-get -qq install --no-install-recommends libcurl4 ca-certificates \
 && rm -rf /tmp/libraries /var/lib/apt/lists/* /var/cache/apt/*.bin \
        /var/cache/apt/archives/*.deb /var/cache/debconf/*-old /var/lib/dpkg/*-old \
 && groupadd --gid 10001 ttgate \
 && useradd --uid 10001 --gid 10001 --no-log-init --home-dir /nonexistent \
        --shell /usr/sbin/nologin ttgate \
 && install -d -o ttgate -g ttgate -m 750 /var/lib/ttgate
COPY --from=build /install/ /usr/

# A container's host name changes, and the id is in every topic.
ENV TTGATE_REQUIRE_ID=1 TTGATE_STATE_DIR=/var/lib/ttgate
VOLUME /var/lib/ttgate
USER 10001:10001
EXPOSE 8080
HEALTHCHECK --interval=15s --timeout=10s --start-period=15s CMD ["ttgate", "health"]
ENTRYPOINT ["ttgate"]
CMD ["run"]
