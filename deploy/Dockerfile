# From the project's root:  docker build --file deploy/Dockerfile --tag shelflist .
FROM python:3.12-bookworm AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/shelflist && /opt/shelflist/bin/pip install --no-cache-dir .

FROM python:3.12-slim-bookworm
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
