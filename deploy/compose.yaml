# For one machine: the ports are published on loopback only.
#   SHELFLIST_TOKEN=... docker compose --file deploy/compose.yaml up
services:
  shelflist:
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    image: shelflist
    init: true
    restart: unless-stopped
    ports:
      - 127.0.0.1:50051:50051
      - 127.0.0.1:9090:9090
    environment:
      SHELFLIST_SERVER_ALLOW_INSECURE: "1"
      SHELFLIST_SERVER_TOKEN: ${SHELFLIST_TOKEN:?set SHELFLIST_TOKEN to the token that clients will send}
      SHELFLIST_SERVER_SEARCHES: "1"
      # With these, the server needs 4,800 MiB at most: see "Memory" in docs/operations.md.
      SHELFLIST_SERVER_MAX_MEMORY: "1024"
      SHELFLIST_SERVER_MAX_MESSAGE: "64"
      SHELFLIST_SERVER_MAX_REQUEST_MEMORY: "512"
      SHELFLIST_SERVER_MAX_BATCHES: "4"
    cpus: ${SHELFLIST_CPUS:-2} # Docker refuses more than the machine has.
    mem_limit: 5g
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    stop_grace_period: 30s
