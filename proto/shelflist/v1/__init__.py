"""The gRPC interface: generated stubs, and conversion between their messages and the model."""
