# From the project's root:  docker build --file deploy/Dockerfile --tag shelflist .
# Other bases need the same Python, 3.11 or later, at the same path. The one for building also needs a C compiler.
ARG BUILD_BASE=python:3.12-bookworm
ARG BASE=python:3.12-slim-bookworm

FROM ${BUILD_BASE} AS build
WORKDIR /source
COPY . .
RUN python3 -m venv /opt/shelflist && /opt/shelflist/bin/pip install --no-cache-dir .

FROM ${BASE}
COPY --from=build /opt/shelflist /opt/shelflist
# The server refuses to start here until it has TLS with authentication, or SHELFLIST_SERVER_ALLOW_INSECURE=1.
ENV PATH="/opt/shelflist/bin:$PATH" \
    SHELFLIST_SERVER_LISTEN=0.0.0.0:50051 \
    SHELFLIST_SERVER_HEALTH_LISTEN=0.0.0.0:50052 \
    SHELFLIST_SERVER_METRICS_LISTEN=0.0.0.0:9090
USER 10001:10001
EXPOSE 50051 50052 9090
HEALTHCHECK --interval=15s --timeout=10s --start-period=30s CMD ["shelflist", "health", "--server", "127.0.0.1:50052"]
ENTRYPOINT ["shelflist-server"]
