"""Reads a batch request's `id` and `same_problem` without parsing its problem.

A parsed problem takes many times the memory of its bytes, so the main server process leaves parsing to the workers.
"""

from typing import Any

from google.protobuf import descriptor_pb2, descriptor_pool, message_factory
from google.protobuf.message import DecodeError

from shelflist.v1 import shelflist_pb2 as pb


def _envelope_type() -> Any:
    """Makes a message type like BatchRequest, with plain bytes for each message inside it."""
    file = descriptor_pb2.FileDescriptorProto(name="envelope.proto", syntax="proto3")
    message = file.message_type.add()
    pb.BatchRequest.DESCRIPTOR.CopyToProto(message)
    for field in message.field:
        if field.type == field.TYPE_MESSAGE:
            field.type = field.TYPE_BYTES
            field.ClearField("type_name")
    pool = descriptor_pool.DescriptorPool()
    pool.Add(file)
    return message_factory.GetMessageClass(pool.FindMessageTypeByName(message.name))


_Envelope = _envelope_type()


def read_envelope(payload: bytes) -> Any:
    """Parses a BatchRequest, but leaves the messages inside it as bytes. Invalid bytes give an empty request."""
    try:
        return _Envelope.FromString(payload)
    except DecodeError:
        return _Envelope()
