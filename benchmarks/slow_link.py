"""A TCP relay on the loopback interface that simulates a network with high latency or low bandwidth."""

import queue
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress


@contextmanager
def slow_link(address: str, *, round_trip: float = 0, bytes_a_second: float = float("inf")) -> Iterator[str]:
    """Yields the address of a relay to `address`.

    The relay adds `round_trip` seconds to each round trip, and carries at most `bytes_a_second` in each direction.
    """
    host, _, port = address.rpartition(":")

    def relay(listener: socket.socket, sockets: ExitStack) -> None:
        with suppress(OSError):
            while True:
                near = sockets.enter_context(listener.accept()[0])
                far = sockets.enter_context(socket.create_connection((host, int(port))))
                for source, sink in ((near, far), (far, near)):
                    sink.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    under_way: queue.SimpleQueue[tuple[float, bytes]] = queue.SimpleQueue()
                    threading.Thread(target=take_in, args=[source, under_way], daemon=True).start()
                    threading.Thread(target=deliver, args=[under_way, sink], daemon=True).start()

    def take_in(source: socket.socket, under_way: queue.SimpleQueue[tuple[float, bytes]]) -> None:
        with suppress(OSError):
            while piece := source.recv(int(min(2**20, bytes_a_second / 20))):
                under_way.put((time.monotonic() + round_trip / 2, piece))
                time.sleep(len(piece) / bytes_a_second)
        under_way.put((0, b""))

    def deliver(under_way: queue.SimpleQueue[tuple[float, bytes]], sink: socket.socket) -> None:
        with suppress(OSError):
            for due, piece in iter(under_way.get, (0, b"")):
                time.sleep(max(0, due - time.monotonic()))
                sink.sendall(piece)
            sink.shutdown(socket.SHUT_WR)

    with socket.create_server(("127.0.0.1", 0)) as listener, ExitStack() as sockets:
        threading.Thread(target=relay, args=[listener, sockets], daemon=True).start()
        try:
            yield f"127.0.0.1:{listener.getsockname()[1]}"
        finally:
            with suppress(OSError):
                listener.shutdown(socket.SHUT_RDWR)  # Closing alone would not wake the thread that accepts.
