"""The checker as a script of its own."""

import json
import shutil
import subprocess
import sys

from certified import example, lines
from shelflist.checker import verify as checker


def test_a_copy_runs_on_the_standard_library_alone(tmp_path):
    document, _, steps = example("moves", 0)
    (cap,) = (constraint for constraint in document["constraints"] if constraint["kind"] == "moves")
    others = [constraint for constraint in document["constraints"] if constraint is not cap]
    (tmp_path / "problem.json").write_text(json.dumps(document | {"constraints": others}))
    script = shutil.copy(checker.__file__, tmp_path)

    def run(steps, problem="problem.json"):
        words = [sys.executable, "-I", "-S", script, problem, "-", f"--max-moves={cap['max']}"]
        return subprocess.run(words, cwd=tmp_path, input=b"".join(lines(steps)), capture_output=True, timeout=60)

    assert json.loads(run(steps).stdout).get("upper_bound") == steps[-1][1]
    assert (run(steps[:-1]).returncode, run(steps, "missing.json").returncode) == (5, 2)
