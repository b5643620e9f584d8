"""The remote API: the same problems and results as `shelflist.solver`, from a server."""

from shelflist.client.client import Client, Tls
from shelflist.client.errors import DeadlineExceeded, Overloaded, ServiceError, TooLarge, Unauthenticated, Unavailable

__all__ = [
    "Client",
    "DeadlineExceeded",
    "Overloaded",
    "ServiceError",
    "Tls",
    "TooLarge",
    "Unauthenticated",
    "Unavailable",
]
