"""The remote API: the same problems and results as `shelflist.solver` and the planner, from a server.

Start reading at `client`. `calls` and `batching` send its work to the `replicas`, and send it again after a failure.
"""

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
