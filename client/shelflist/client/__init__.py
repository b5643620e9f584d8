"""The Python client, which gets from a server the same results as `shelflist.solver` and the planner give.

Start reading at `client`. `replicas` keeps track of the servers. `calls` sends single calls to them, `batching` and
`lanes` send batches, and both try again after a failure. `errors` has the exceptions.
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
