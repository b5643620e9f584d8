"""Runs the server: starts the workers, listens, and shuts down gracefully on SIGTERM or SIGINT."""

import asyncio
import signal
import time
from contextlib import suppress
from typing import Any

import grpc
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from prometheus_client import start_http_server

from shelflist.server.dispatch import Dispatcher
from shelflist.server.intake import Intake
from shelflist.server.logs import log
from shelflist.server.pool import Pool
from shelflist.server.receiving import notice_oversized_messages, return_freed_memory
from shelflist.server.reflection import offer_reflection
from shelflist.server.service import ShelfService
from shelflist.server.settings import Settings
from shelflist.server.telemetry import Telemetry
from shelflist.server.tokens import TokenCheck
from shelflist.v1.transport import KEEPALIVE_OPTIONS, SERVICE, split_address

_CHANNEL_OPTIONS = [
    ("grpc.so_reuseport", 0),  # Else a second server would share the port silently.
    *KEEPALIVE_OPTIONS,
    ("grpc.http2.bdp_probe", 0),  # Else gRPC would take in 4 MiB or more of every call that waits to be read.
    ("grpc.http2.min_ping_interval_without_data_ms", 5_000),
    ("grpc.max_connection_age_ms", 300_000),  # Clients then look the name up again, and find new replicas.
]
_SECONDS_FOR_LAST_ANSWERS = 3


class CannotListen(Exception):
    """The server could not open one of its ports."""


async def serve(settings: Settings) -> None:
    """Serves calls until SIGTERM or SIGINT, and then gives the running calls time to finish."""
    stop = asyncio.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        asyncio.get_running_loop().add_signal_handler(number, stop.set)
    telemetry = Telemetry()
    pool = Pool(settings.searches + settings.quick_workers, settings.max_memory, telemetry)
    dispatcher = Dispatcher(settings, pool)
    intake = Intake(settings.max_request_memory * 2**20, settings.max_message * 2**20, settings.read_timeout)
    service = ShelfService(settings, intake, dispatcher, telemetry)
    notice_oversized_messages()
    _add_gauges(telemetry, service, intake, dispatcher, pool)

    status = health.aio.HealthServicer()
    servers, addresses = _bind(settings, service, status, telemetry)
    try:
        await pool.start()
        await status.set(SERVICE, health_pb2.HealthCheckResponse.SERVING)
        for server in servers:
            await server.start()
        sizes = {"searches": settings.searches, "cores_per_search": settings.cores_per_search}
        guards = {"tls": bool(settings.key), "mutual_tls": bool(settings.client_ca), "tokens": len(settings.tokens)}
        log("started", **addresses, **guards, **sizes, most_memory_mib=settings.total_memory)
        print(f"listening on {addresses['listen']}", flush=True)
        while not stop.is_set():
            return_freed_memory()
            with suppress(TimeoutError):
                await asyncio.wait_for(stop.wait(), 1)
        stop.clear()  # A second signal cuts the wait below short.

        log("draining", calls=service.calls)
        await status.enter_graceful_shutdown()
        service.drain()
        await _calls_ended(service, settings.drain_timeout, stop)
        dispatcher.hurry = True
        pool.ask_all_to_stop()
        await _calls_ended(service, _SECONDS_FOR_LAST_ANSWERS, asyncio.Event())
    finally:
        await asyncio.gather(*(server.stop(1) for server in servers))
        await pool.close()
    log("stopped")


def _add_gauges(
    telemetry: Telemetry, service: ShelfService, intake: Intake, dispatcher: Dispatcher, pool: Pool
) -> None:
    room = intake.room
    telemetry.watch("shelflist_calls_running", "Calls in progress.", lambda: service.calls)
    telemetry.watch("shelflist_searches_running", "Search slots in use.", lambda: dispatcher.slots.busy)
    telemetry.watch("shelflist_searches_queued", "Calls waiting for a search slot.", lambda: dispatcher.queued)
    telemetry.watch("shelflist_waiting_for_worker", "Requests waiting for a worker.", lambda: pool.waiting)
    telemetry.watch("shelflist_waiting_for_memory", "Calls waiting for room to be read.", lambda: len(room.waiting))
    telemetry.watch("shelflist_requests_arriving", "Calls whose request is being read.", lambda: len(room.open))
    telemetry.watch("shelflist_request_bytes", "Memory held for requests outside batches.", lambda: intake.held)


async def _calls_ended(service: ShelfService, seconds: float, impatient: asyncio.Event) -> None:
    """Waits until no call is running, `seconds` have elapsed or `impatient` is set, whichever comes first."""
    deadline = time.monotonic() + seconds
    while service.calls and time.monotonic() < deadline and not impatient.is_set():
        await asyncio.sleep(0.02)


def _bind(
    settings: Settings, service: ShelfService, status: Any, telemetry: Telemetry
) -> tuple[list[grpc.aio.Server], dict[str, Any]]:
    """Opens the ports. Returns the gRPC servers, not yet started, and the bound addresses.

    The addresses are keyed by "listen" and, where configured, "health" and "metrics".
    """
    main = grpc.aio.server(
        handlers=[service.handler()],
        interceptors=[TokenCheck(settings.tokens, telemetry)] if settings.tokens else [],
        options=[
            *_CHANNEL_OPTIONS,
            ("grpc.max_receive_message_length", settings.max_message * 2**20),
            ("grpc.http2.lookahead_bytes", settings.send_ahead * 2**10),
        ],
    )
    offer_reflection(main, [SERVICE, health.SERVICE_NAME])
    credentials = None
    if settings.key is not None and settings.certificate is not None:
        pairs = [(settings.key, settings.certificate)]
        credentials = grpc.ssl_server_credentials(pairs, settings.client_ca, settings.client_ca is not None)
    servers, addresses = [main], {"listen": _listen(main, settings.listen, credentials)}
    if settings.health_listen:
        servers.append(grpc.aio.server(options=[*_CHANNEL_OPTIONS, ("grpc.max_receive_message_length", 4096)]))
        addresses["health"] = _listen(servers[-1], settings.health_listen, None)
    for server in servers:
        health_pb2_grpc.add_HealthServicer_to_server(status, server)
    if settings.metrics_listen:
        host, port = split_address(settings.metrics_listen, "--metrics-listen")
        try:
            metrics, _ = start_http_server(port, host.strip("[]"), telemetry.registry)
        except OSError as error:
            raise CannotListen(f"cannot listen on {settings.metrics_listen}: {error.strerror}") from None
        addresses["metrics"] = f"{host}:{metrics.server_port}"
    return servers, addresses


def _listen(server: grpc.aio.Server, address: str, credentials: grpc.ServerCredentials | None) -> str:
    """Binds the server to the address. Returns the address with its real port, which differs if 0 was asked for."""
    try:
        port = server.add_secure_port(address, credentials) if credentials else server.add_insecure_port(address)
    except RuntimeError:
        key = ", or is --tls-key encrypted or not the key of --tls-cert" if credentials else ""
        raise CannotListen(f"cannot listen on {address}: is the port in use{key}?") from None
    return f"{address.rpartition(':')[0]}:{port}"
