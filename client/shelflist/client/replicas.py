"""Keeps track of the servers (replicas) that a client can use.

The user lists one or more HOST:PORT names. A name that resolves to several IP addresses gives a replica for each.
"""

import json
import socket
import threading
import time
from collections.abc import Container, Iterator
from contextlib import contextmanager
from typing import Any

import grpc

from shelflist.v1.shelflist_pb2_grpc import ShelfServiceStub
from shelflist.v1.transport import KEEPALIVE_OPTIONS, is_loopback, split_address

Metadata = tuple[tuple[str, str], ...]
"""The headers that go with each call, as pairs of a name and a value."""

_CHANNEL_OPTIONS = [
    ("grpc.max_receive_message_length", -1),
    ("grpc.service_config", json.dumps({"loadBalancingConfig": [{"round_robin": {}}]})),
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.max_reconnect_backoff_ms", 1000),
    *KEEPALIVE_OPTIONS,
]
_SECONDS_BETWEEN_LOOKUPS = 10
_SECONDS_OF_REST = 1
"""After a server fails, calls prefer the other servers for this many seconds."""


class Replica:
    """A connection to one server.

    `name` is the HOST:PORT that the user gave, which may have resolved to `address`. The server's TLS certificate must
    match `name`.
    """

    def __init__(self, address: str, name: str, credentials: grpc.ChannelCredentials | None) -> None:
        self.address = address
        may_use_proxy = address == name and not _is_local(name)
        options = [*_CHANNEL_OPTIONS, ("grpc.enable_http_proxy", int(may_use_proxy))]
        if address != name:
            options.append(("grpc.default_authority", name))
        if credentials is None:
            self.channel = grpc.insecure_channel(address, options)
        else:
            self.channel = grpc.secure_channel(address, credentials, options)
        self.stub: Any = ShelfServiceStub(self.channel)
        self.calls = 0
        self.last_used = self._rests_until = 0.0

    @property
    def is_resting(self) -> bool:
        return time.monotonic() < self._rests_until

    def rest(self) -> None:
        """Marks the replica as having just failed, so that calls prefer the others for a moment."""
        self._rests_until = time.monotonic() + _SECONDS_OF_REST


class Replicas:
    """Keeps a connection to each server that the HOST:PORT names in `listed` resolve to. It is thread-safe.

    The names are resolved again on use, if the last lookup is more than ten seconds old.
    """

    def __init__(self, listed: list[str], credentials: grpc.ChannelCredentials | None) -> None:
        self._listed, self._credentials = listed, credentials
        self._lock = threading.RLock()
        self._current: dict[str, Replica] = {}
        self._retired: list[Replica] = []
        self._next_lookup = 0.0

    def current(self) -> list[Replica]:
        with self._lock:
            if time.monotonic() >= self._next_lookup:
                self._look_up()
                self._next_lookup = time.monotonic() + _SECONDS_BETWEEN_LOOKUPS
            return list(self._current.values())

    @contextmanager
    def least_busy(self, avoiding: Container[Replica]) -> Iterator[Replica]:
        """Yields the server with the fewest calls in progress from this client. The `with` block counts as one call.

        Servers in `avoiding`, and those that have just failed, are a last resort. Equally busy servers take turns.
        """
        with self._lock:
            replica = min(
                self.current(), key=lambda each: (each in avoiding, each.is_resting, each.calls, each.last_used)
            )
            self.begin_call(replica)
        try:
            yield replica
        finally:
            self.end_call(replica)

    def begin_call(self, replica: Replica) -> None:
        with self._lock:
            replica.calls += 1
            replica.last_used = time.monotonic()

    def end_call(self, replica: Replica) -> None:
        with self._lock:
            replica.calls -= 1

    def close(self) -> None:
        with self._lock:
            for replica in [*self._current.values(), *self._retired]:
                replica.channel.close()
            self._next_lookup = float("inf")

    def _look_up(self) -> None:
        """Resolves the host names again, and updates the set of servers.

        The channel to a server that has disappeared stays open until the calls on it have ended.
        """
        for replica in [each for each in self._retired if not each.calls]:
            self._retired.remove(replica)
            replica.channel.close()
        names = {address: name for name in self._listed for address in _addresses_of(name)}
        self._retired += [self._current.pop(address) for address in self._current.keys() - names.keys()]
        for address in [address for address in names if address not in self._current]:
            self._current[address] = Replica(address, names[address], self._credentials)


def _is_local(address: str) -> bool:
    return is_loopback(split_address(address, "server")[0])


def _addresses_of(name: str) -> list[str]:
    """Returns an IP:PORT string for each address of a HOST:PORT name that resolves to several addresses.

    It returns `[name]` instead, for gRPC to resolve, if the host has a single address, cannot be resolved, is loopback
    or is behind a proxy.
    """
    host, port = split_address(name, "server")
    if is_loopback(host) or _is_behind_a_proxy(host):
        return [name]
    try:
        found = socket.getaddrinfo(host.strip("[]"), port, type=socket.SOCK_STREAM)
    except (OSError, UnicodeError):
        return [name]
    # One family is enough, since a server with both an IPv4 and an IPv6 address is still one server.
    family = found[0][0]
    form = "[{}]:{}" if family == socket.AF_INET6 else "{}:{}"
    addresses = sorted({form.format(*address[:2]) for its_family, *_, address in found if its_family == family})
    return addresses if len(addresses) > 1 else [name]


def _is_behind_a_proxy(host: str) -> bool:
    from urllib.request import getproxies, proxy_bypass  # It loads slowly, and a call to this machine needs none of it.

    return bool(getproxies().keys() & {"grpc", "https", "http"}) and not proxy_bypass(host)
