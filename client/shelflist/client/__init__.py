"""The Python client for a Shelflist server. It returns the same result types as the local solver and planner.

Start reading at `client`. `replicas` keeps track of the servers. `calls` sends single calls, and `batching` and `lanes`
send batches. Both calls and batches are retried after a failure. `errors` has the exceptions.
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
