"""Offers gRPC server reflection, with which a tool can ask the server for its services and messages.

The protocol's versions `v1` and `v1alpha` differ only in name. gRPC's Python package has only `v1alpha`, so `v1` is
added here.
"""

from collections.abc import Sequence
from typing import Any

import grpc
from google.protobuf import descriptor_pb2, descriptor_pool
from grpc_reflection.v1alpha import reflection, reflection_pb2

_V1 = "grpc.reflection.v1.ServerReflection"


class _PoolWithMethods:
    """Wraps protobuf's descriptor pool so that it also finds an RPC by its full name, as reflection requires."""

    def __getattr__(self, name: str) -> Any:
        return getattr(descriptor_pool.Default(), name)

    def FindFileContainingSymbol(self, symbol: str) -> Any:
        try:
            return descriptor_pool.Default().FindFileContainingSymbol(symbol)
        except KeyError:
            return self.FindMethodByName(symbol).containing_service.file


def offer_reflection(server: grpc.aio.Server, services: Sequence[str]) -> None:
    _describe_v1()
    versions = [reflection.SERVICE_NAME, _V1]
    handler = grpc.stream_stream_rpc_method_handler(
        reflection.aio.ReflectionServicer([*services, *versions], _PoolWithMethods()).ServerReflectionInfo,
        reflection_pb2.ServerReflectionRequest.FromString,
        reflection_pb2.ServerReflectionResponse.SerializeToString,
    )
    server.add_generic_rpc_handlers(
        [grpc.method_handlers_generic_handler(name, {"ServerReflectionInfo": handler}) for name in versions]
    )


def _describe_v1() -> None:
    """Registers the descriptor of the `v1` reflection service, because tools fetch one for every listed service."""
    file = descriptor_pb2.FileDescriptorProto.FromString(reflection_pb2.DESCRIPTOR.serialized_pb)
    file.name, file.package = "grpc/reflection/v1/reflection.proto", "grpc.reflection.v1"
    file.ClearField("options")
    for message in file.message_type:
        for field in message.field:
            if field.type_name:
                field.type_name = field.type_name.replace("v1alpha", "v1")
    for method in file.service[0].method:
        method.input_type = method.input_type.replace("v1alpha", "v1")
        method.output_type = method.output_type.replace("v1alpha", "v1")
    descriptor_pool.Default().Add(file)
