"""Counts and logs what the server does. No metric contains a bearer token or any data from a request."""

import logging
from collections.abc import Callable

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector

from shelflist.server.logs import log
from shelflist.server.messages import Outcome

_REASONS_TO_ALERT_ON = "died", "raised an error", "did not start"


class Telemetry:
    """Holds the server's Prometheus metrics. A method that reports an event updates the metrics, the log or both."""

    def __init__(self) -> None:
        self.registry = registry = CollectorRegistry()
        ProcessCollector(registry=registry)
        self._calls = Counter("shelflist_calls", "Calls ended.", ["rpc", "code"], registry=registry)
        self._seconds = Histogram(
            "shelflist_call_seconds",
            "Time from a call's arrival to its end.",
            ["rpc"],
            buckets=(0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 12, 30, 100, 300),
            registry=registry,
        )
        self._queries = Counter("shelflist_queries", "Queries answered.", ["status", "method"], registry=registry)
        self._gap = Histogram(
            "shelflist_gap_ratio",
            "Upper bound less profit, as a share of the profit.",
            buckets=(0, 0.0001, 0.001, 0.003, 0.01, 0.03, 0.1),
            registry=registry,
        )
        self._replaced = Counter("shelflist_workers_replaced", "Workers replaced.", ["reason"], registry=registry)
        self._oversized = Counter("shelflist_oversized", "Messages past --max-message.", ["rpc"], registry=registry)
        for reason in _REASONS_TO_ALERT_ON:  # Prometheus sees no increase in a series that first appears at 1.
            self._replaced.labels(reason)

    def watch(self, name: str, meaning: str, value: Callable[[], float]) -> None:
        """Adds a gauge that calls `value` whenever the metrics are read."""
        Gauge(name, meaning, registry=self.registry).set_function(value)

    def call_ended(self, rpc: str, code: str, seconds: float, peer: str) -> None:
        self._calls.labels(rpc, code).inc()
        self._seconds.labels(rpc).observe(seconds)
        log("call", rpc=rpc, code=code, seconds=round(seconds, 4), peer=peer)

    def answered(self, outcome: Outcome) -> None:
        """Counts one answered query by its status and solving method, and records its relative optimality gap."""
        # The method named last gave the bound. Whole combinations would make too many series.
        self._queries.labels(outcome.status, outcome.method.rpartition(" + ")[2]).inc()
        if outcome.gap is not None:
            self._gap.observe(outcome.gap)

    def oversized(self, rpc: str, limit: int, peer: str) -> None:
        self._oversized.labels(rpc).inc()
        log("message too large", logging.WARNING, rpc=rpc, limit_mib=limit, peer=peer)

    def query_failed(self, rpc: str, reason: str) -> None:
        log("query failed", logging.ERROR, rpc=rpc, reason=reason)

    def worker_replaced(self, reason: str, detail: str) -> None:
        self._replaced.labels(reason).inc()
        log("worker replaced", logging.WARNING, reason=reason, detail=detail)
