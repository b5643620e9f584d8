"""Connects to a Dask scheduler."""

import dask.config
from distributed import Client

from shelflist.model import InvalidInput


class _Client(Client):
    def __del__(self) -> None:
        """Does nothing. Dask's own version waits 20 s and prints a traceback for a client that failed to start."""


def connect(scheduler: str) -> Client:
    """Connects to the Dask scheduler at this address. Use the client in a `with` block, which closes it."""
    # Dask would keep the last thousand messages that it sent, queries and all, for debugging.
    with dask.config.set({"distributed.admin.low-level-log-length": 0}):
        try:
            return _Client(scheduler, timeout=10, set_as_default=False)  # type: ignore[no-untyped-call]
        except ValueError as error:
            raise InvalidInput.at("--dask", f"expected an address such as tcp://127.0.0.1:8786: {error}") from None
