"""Worker processes that run one job after another, can be killed at any moment, and end when their parent does.

A *job* is a call of a function in the child. Parent and child exchange pickled messages over the child's standard input
and output.

The children are fresh Python interpreters started by `subprocess`. `multiprocessing` would not do: gRPC does not
survive a fork, "spawn" needs a `__main__` guard in the user's script, and a daemon process (such as a Dask worker) may
not have `multiprocessing` children.
"""

import contextlib
import json
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable
from typing import IO, Any, NamedTuple

_BOOTSTRAP = (
    "import json, sys; sys.path[:] = json.loads(sys.argv[2]); from shelflist.workers.processes import serve; serve()"
)
_OUT_OF_MEMORY = 101
"""The exit status of a worker that ran out of memory. z3 exits with the same status in that case."""
_WORDS_FOR_NO_MEMORY = "out of memory", "MemoryError", "bad_alloc"


class WorkerFailed(RuntimeError):
    """A worker's job raised an exception, or the worker's process ended."""


class JobRaised(WorkerFailed):
    """A worker's job raised an exception. The message is the end of its traceback."""


class OutOfMemory(WorkerFailed):
    """A worker's job needed more memory than it could have."""


class Finished(NamedTuple):
    """The last message of a worker's job, with the value that the job's function returned."""

    value: Any


class _Job(NamedTuple):
    function: Callable[..., Any]
    arguments: tuple[Any, ...]


class _Pickled:
    """A pickled message, kept as the pieces that pickle wrote, so that a large `bytes` in it is not copied."""

    def __init__(self, message: object) -> None:
        self._pieces: list[bytes] = []
        pickle.dump(message, self, pickle.HIGHEST_PROTOCOL)

    def write(self, piece: bytes, /) -> None:
        self._pieces.append(bytes(piece))

    def move_to(self, pipe: IO[bytes]) -> None:
        """Writes the message to the pipe, and lets go of its memory."""
        pieces, self._pieces = self._pieces, []
        pipe.writelines(pieces)
        pipe.flush()


def _kill_when_closed(lifeline: int, pid: int) -> None:
    """Has Linux kill the child `pid` when the parent's end of the pipe `lifeline` closes, as when the parent dies.

    This works even if the child is paused or inside a solver. The parent sets it up, because the child may be paused
    before it has run a line. On other systems this does nothing, and a running child exits when its standard input
    closes.
    """
    if sys.platform == "linux":
        import fcntl

        fcntl.fcntl(lifeline, fcntl.F_SETOWN, pid)
        fcntl.fcntl(lifeline, fcntl.F_SETSIG, signal.SIGKILL)
        fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)


class Channel:
    """Lets a job in a worker process send messages to the parent process, and receive the parent's."""

    def __init__(self, pipe: IO[bytes]) -> None:
        self._pipe = pipe
        self.inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
        """The messages that the parent has sent since it started this job."""

    def send(self, message: object) -> None:
        _Pickled(message).move_to(self._pipe)


class Worker:
    """The parent's handle on a worker process. No method but `receive` blocks to wait for the child."""

    def __init__(self, deliver: Callable[[Any], object] | None = None) -> None:
        """Starts the process.

        If `deliver` is given, a background thread calls it with each message from the child, and with a WorkerFailed on
        failure. `receive` then gets no messages.
        """
        lifeline, self._lifeline = os.pipe()
        on_linux = sys.platform == "linux"
        paths = json.dumps([os.fspath(path) for path in sys.path])
        try:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", _BOOTSTRAP, "shelflist-worker", paths],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                pass_fds=[lifeline] if on_linux else [],
                start_new_session=True,  # Ctrl-C is for the parent, which still wants the best shelf so far.
            )
            _kill_when_closed(lifeline, self._process.pid)
        except OSError:
            os.close(self._lifeline)
            raise
        finally:
            os.close(lifeline)
        self._outbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._deliver = deliver or self._inbox.put
        threading.Thread(target=self._keep_writing, args=[self._process.stdin], daemon=True).start()
        threading.Thread(target=self._keep_reading, args=[self._process.stdout], daemon=True).start()

    @property
    def pid(self) -> int:
        return self._process.pid

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def start(self, function: Callable[..., Any], *arguments: Any) -> None:
        """Has the child run `function(channel, *arguments)`. The function must be importable by its name."""
        self.send(_Job(function, arguments))

    def send(self, message: object) -> None:
        self._outbox.put(_Pickled(message))

    def receive(self, timeout: float | None) -> Any:
        """Returns the job's next message, or None if none comes within `timeout` seconds.

        The last message is a `Finished`. Raises WorkerFailed if the job raised an exception or the process ended.
        """
        try:
            message = self._inbox.get(timeout=timeout)
        except queue.Empty:
            return None
        if isinstance(message, WorkerFailed):
            raise message
        return message

    def pause(self) -> None:
        if os.name == "posix":
            self._process.send_signal(signal.SIGSTOP)

    def resume(self) -> None:
        if os.name == "posix":
            self._process.send_signal(signal.SIGCONT)

    def kill(self) -> None:
        self._process.kill()

    def _keep_writing(self, pipe: IO[bytes]) -> None:
        with contextlib.suppress(OSError), pipe:
            while (message := self._outbox.get()) is not None:
                message.move_to(pipe)

    def _keep_reading(self, pipe: IO[bytes]) -> None:
        with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError), pipe:
            while True:
                self._deliver(pickle.load(pipe))
        self._process.kill()
        self._outbox.put(None)
        os.close(self._lifeline)
        status = self._process.wait()
        if status == _OUT_OF_MEMORY:
            self._deliver(OutOfMemory("the query ran out of memory"))
        else:
            self._deliver(WorkerFailed(f"the worker process ended with status {status}"))


def serve() -> None:
    """Runs the jobs that the parent sends. This is the child's main loop."""
    to_parent = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # A solver that prints must not corrupt the messages.
    jobs: queue.SimpleQueue[tuple[_Job, Channel]] = queue.SimpleQueue()

    def listen() -> None:
        channel = Channel(to_parent)
        try:
            while True:
                message = pickle.load(sys.stdin.buffer)
                if isinstance(message, _Job):
                    channel = Channel(to_parent)
                    jobs.put((message, channel))
                else:
                    channel.inbox.put(message)
                del message  # It may be large, and the next one may be long in coming.
        except EOFError:
            os._exit(0)
        except MemoryError:
            os._exit(_OUT_OF_MEMORY)
        except BaseException:
            traceback.print_exc()
            os._exit(1)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        _run(*jobs.get())


def _run(job: _Job, channel: Channel) -> None:
    try:
        try:
            channel.send(Finished(job.function(channel, *job.arguments)))
        except Exception as error:
            if _is_lack_of_memory(error):
                os._exit(_OUT_OF_MEMORY)  # A message might need more, and a solver's state is now unsound.
            channel.send(JobRaised("".join(traceback.format_exception(error, limit=-3)).strip()))
    except BrokenPipeError:
        os._exit(0)
    except MemoryError:
        os._exit(_OUT_OF_MEMORY)


def _is_lack_of_memory(error: BaseException | None) -> bool:
    """Says whether an error means that memory ran out, even if a library has wrapped it or raised its own kind."""
    while error is not None:
        if isinstance(error, MemoryError) or any(words in str(error) for words in _WORDS_FOR_NO_MEMORY):
            return True
        error = error.__context__
    return False
