"""The gRPC interface. Start reading at `shelflist.proto`, from which `make stubs` generates the `_pb2` files.

`problems`, `results`, `categories` and `plans` convert between its messages and Shelflist's own values.
"""
