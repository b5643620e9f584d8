"""Receives a message from gRPC, and works around two quirks of that library.

First, gRPC does not tell a handler that it has refused a message as too large. Second, the memory of its receive
buffers is not returned to the operating system when they are freed.
"""

import asyncio
import ctypes
import logging
from contextvars import ContextVar
from typing import Any

from shelflist.server.refusals import Oversized

_BYTES_WORTH_RETURNING = 8 * 2**20
_read_failed: ContextVar[bool] = ContextVar("read_failed", default=False)
_malloc_trim = getattr(ctypes.CDLL(None), "malloc_trim", None)


def ignore_failure(task: asyncio.Task[Any]) -> None:
    """Retrieves a finished task's exception, so that asyncio does not log it as never retrieved.

    It is the done callback for tasks that read a request, which may fail after their call has ended.
    """
    if not task.cancelled():
        task.exception()


async def next_message(context: Any) -> bytes | None:
    """Returns the call's next message, or None when it has no more. Raises Oversized if gRPC refused the message."""
    message = await context.read()
    if not isinstance(message, bytes):
        if _read_failed.get():
            raise Oversized
        return None
    if len(message) >= _BYTES_WORTH_RETURNING:
        return_freed_memory()
    return message


def notice_oversized_messages() -> None:
    """Starts to watch gRPC's debugging log, so that `next_message` can raise Oversized.

    Only that log distinguishes a message that was too large from a call that its caller cancelled.
    """

    def note(record: logging.LogRecord) -> bool:
        if str(record.msg).startswith("Failed to receive any message"):
            _read_failed.set(True)
        return record.levelno >= logging.WARNING

    logger = logging.getLogger("grpc._cython.cygrpc")
    logger.setLevel(logging.DEBUG)
    logger.addFilter(note)


def return_freed_memory() -> None:
    """Asks glibc to give freed memory back to the operating system. With another C library it does nothing."""
    if _malloc_trim is not None:
        _malloc_trim(0)
