"""The server's settings, with checks that they are consistent and an estimate of the memory that they require."""

from dataclasses import dataclass, field

from shelflist.model import InvalidInput
from shelflist.server.reading_room import MOST_WAITING
from shelflist.v1.transport import is_loopback, split_address

_SERVING_PROCESS_MIB = 192
"""The MiB that the main server process needs for itself and for small requests."""
_MIB_PER_BATCH = 64
"""The MiB that one batch needs for its small queries, for data received but not yet read, and for unsent replies."""


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Holds the flags of `shelflist-server`, with the tokens and TLS files already read.

    Times are in seconds. Sizes are in MiB, except that `send_ahead` is in KiB.
    """

    listen: str
    health_listen: str | None
    metrics_listen: str | None
    searches: int
    cores_per_search: int
    quick_workers: int
    queue: int
    max_batches: int
    max_time_limit: float
    max_memory: int
    max_message: int
    max_request_memory: int
    send_ahead: int
    read_timeout: float
    idle_timeout: float
    drain_timeout: float
    allow_insecure: bool
    tokens: tuple[str, ...] = field(repr=False)
    certificate: bytes | None = field(repr=False)
    key: bytes | None = field(repr=False)
    client_ca: bytes | None = field(repr=False)

    def __post_init__(self) -> None:
        host, _ = split_address(self.listen, "--listen")
        for flag, address in (("--health-listen", self.health_listen), ("--metrics-listen", self.metrics_listen)):
            if address is not None:
                split_address(address, flag)
        if (self.certificate is None) != (self.key is None):
            raise InvalidInput.at("--tls-cert", "give --tls-cert and --tls-key together")
        if self.client_ca is not None and self.certificate is None:
            raise InvalidInput.at("--tls-client-ca", "mutual TLS needs --tls-cert and --tls-key too")
        protected = self.certificate is not None and (self.tokens or self.client_ca is not None)
        if not (protected or is_loopback(host) or self.allow_insecure):
            raise InvalidInput.at(
                "--listen",
                f"{host} is not loopback, so it needs TLS with a token or client certificates; "
                "if something else protects this port, pass --allow-insecure",
            )

    @property
    def serving_memory(self) -> int:
        """The estimated peak memory of the main server process, in MiB, without its workers.

        It includes 2 × `max_message` for the two copies that gRPC makes of the one message that it is handing over.
        Each batch adds another 2 × `max_message`, because a batch keeps its last problem while it reads the next.
        """
        batches = self.max_batches * (2 * self.max_message + _MIB_PER_BATCH)
        sent_ahead = MOST_WAITING * self.send_ahead // 1024
        return _SERVING_PROCESS_MIB + sent_ahead + self.max_request_memory + 2 * self.max_message + batches

    @property
    def total_memory(self) -> int:
        """The estimated peak memory of the whole server, in MiB, with its workers."""
        return self.serving_memory + (self.searches + self.quick_workers) * self.max_memory
