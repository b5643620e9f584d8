import subprocess
import sys

import psutil
import pytest

from shelflist.model.reduced import Reduced
from shelflist.solver.engines.jobs import arrange_by_sat
from shelflist.workers.processes import Worker, WorkerFailed
from waiting import gone, wait_until

BUSY_PARENT = """
import random, sys
from families import grocery
from shelflist.model import Options, Problem
from shelflist.solver import solve
solve(Problem.from_dict(grocery(random.Random(0), 60, 1000)), Options(60, "pysat"))
"""


def test_a_failed_job_is_reported_and_the_worker_lives_on():
    worker = Worker()
    try:
        worker.start(arrange_by_sat, "no such engine", Reduced((0, 0)))
        with pytest.raises(WorkerFailed, match="no such engine"):
            worker.receive(60)
        worker.start(arrange_by_sat, "pysat", Reduced((0, 0)))
        assert worker.receive(60).value == [0, 1]
    finally:
        worker.kill()
    with pytest.raises(WorkerFailed, match="ended"):
        worker.receive(60)


def test_a_busy_worker_dies_with_its_killed_parent():
    parent = subprocess.Popen([sys.executable, "-c", f"import sys; sys.path += {sys.path!r}\n{BUSY_PARENT}"])
    try:
        (child,) = wait_until(psutil.Process(parent.pid).children)
        wait_until(lambda: child.cpu_times().user > 0.5)
    finally:
        parent.kill()
        parent.wait()
    assert wait_until(lambda: gone(child))


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can kill a paused orphan")
def test_a_worker_paused_at_birth_dies_with_its_parent():
    code = "from shelflist.workers.processes import Worker; w = Worker(); w.pause(); print(w.pid, flush=True); input()"
    with subprocess.Popen([sys.executable, "-c", code], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as parent:
        child = psutil.Process(int(parent.stdout.readline()))
        parent.kill()
    assert wait_until(lambda: gone(child))
