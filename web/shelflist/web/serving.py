"""Runs the page's server until the user ends it, and then deletes the files that she uploaded."""

import os
import signal
import socket
import tempfile
import threading
import webbrowser
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

import uvicorn

from shelflist.model import InvalidInput
from shelflist.web.guard import LOOPBACK, Guard
from shelflist.web.planning import Solver
from shelflist.web.routes import application
from shelflist.web.uploads import Uploads
from shelflist.web.workspace import Workspace

_SECONDS_TO_FINISH_REQUESTS = 2


def serve(
    port: int, solver: Solver, max_upload_bytes: int, *, opens_browser: bool, announce: Callable[[str], object]
) -> None:
    """Serves the web page on 127.0.0.1 until Ctrl-C, SIGTERM or SIGHUP.

    `announce` is called with the page's URL. If `port` is 0, a free port is chosen.
    """
    with (
        _listener(port) as listener,
        tempfile.TemporaryDirectory(prefix="shelflist-") as folder,
        closing(Workspace(Uploads(Path(folder), max_upload_bytes), solver)) as workspace,
    ):
        guard = Guard(application(workspace), listener.getsockname()[1])
        settings = uvicorn.Config(
            guard,
            ws="none",
            lifespan="off",
            log_level="error",
            access_log=False,  # Every path holds the token.
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=_SECONDS_TO_FINISH_REQUESTS,
        )
        server = uvicorn.Server(settings)
        # Uvicorn raises the signal again when it has stopped, and the usual handlers would then skip the cleaning up.
        for name in ("SIGINT", "SIGTERM", "SIGHUP"):
            if number := getattr(signal, name, None):
                signal.signal(number, server.handle_exit)
        announce(guard.address)
        if opens_browser:
            threading.Thread(target=webbrowser.open, args=[guard.one_time_address], daemon=True).start()
        server.run([listener])


def _listener(port: int) -> socket.socket:
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError as error:
        raise InvalidInput.at("--port", f"cannot listen on port {port}: {os.strerror(error.errno or 0)}") from None
    # Without this, the body of a small answer waits some 40 ms for its headers to be acknowledged.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
