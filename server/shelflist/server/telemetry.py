"""Prometheus metrics, and logs of one JSON object a line. Neither holds a token or anything of a request."""

import json
import logging
import os
import re
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector

from shelflist.server.messages import Outcome

_log = logging.getLogger("shelflist.server")
_GRPC_LINE = re.compile(r"([IWEF])\d{4} [\d:.]+ +\d+ (\S+)\] (.*)")
_GRPC_LEVELS = {"I": logging.INFO, "W": logging.WARNING, "E": logging.ERROR, "F": logging.ERROR}
_REASONS_TO_ALERT_ON = "died", "raised an error", "did not start"


class _JsonLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "event": record.getMessage(),
            **getattr(record, "fields", {}),
        }
        return json.dumps(entry | ({"traceback": self.formatException(record.exc_info)} if record.exc_info else {}))


@contextmanager
def json_logging(level: str) -> Iterator[None]:
    """Logs in JSON. What gRPC's C code and the workers write to standard error is led through the log too."""
    standard_error = os.fdopen(os.dup(2), "w")
    handler = logging.StreamHandler(standard_error)
    handler.setFormatter(_JsonLines())
    logging.basicConfig(handlers=[handler], level=logging.WARNING)
    _log.setLevel(level.upper())
    source, sink = os.pipe()
    os.dup2(sink, 2)
    os.close(sink)
    relay = threading.Thread(target=_relay, args=[source], daemon=True)
    relay.start()
    try:
        yield
    finally:
        os.dup2(standard_error.fileno(), 2)
        relay.join(1)


def _relay(source: int) -> None:
    with open(source, encoding="utf-8", errors="replace") as lines:
        for line in filter(None, map(str.rstrip, lines)):
            if match := _GRPC_LINE.fullmatch(line):
                log("grpc", _GRPC_LEVELS[match[1]], source=match[2], message=match[3])
            else:
                log("output", logging.WARNING, message=line)


def log(event: str, level: int = logging.INFO, **fields: object) -> None:
    _log.log(level, event, extra={"fields": fields})


class Telemetry:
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
        Gauge(name, meaning, registry=self.registry).set_function(value)

    def call_ended(self, rpc: str, code: str, seconds: float, peer: str) -> None:
        self._calls.labels(rpc, code).inc()
        self._seconds.labels(rpc).observe(seconds)
        log("call", rpc=rpc, code=code, seconds=round(seconds, 4), peer=peer)

    def answered(self, outcome: Outcome) -> None:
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
