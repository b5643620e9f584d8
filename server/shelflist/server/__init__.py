"""The gRPC service and `shelflist-server`."""
