"""Measures the time and memory of a large `shelflist export`, and how soon one over the size limit is refused."""

import json
import subprocess
import tempfile
import time
from pathlib import Path

import measure
from large_formulas import top_cycle


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        problem = Path(folder, "cycle.json")
        words = "export", str(problem), "--format", "wcnf"
        problem.write_text(json.dumps(top_cycle(300)))
        written = measure.shelflist(*words)
        print(f"A cycle of 300 products: written in {written.seconds:.0f} s, at {written.mebibytes:.0f} MiB")
        problem.write_text(json.dumps(top_cycle(400)))
        began = time.perf_counter()
        refusal = subprocess.run([measure.PROGRAMS / "shelflist", *words], capture_output=True, text=True).stderr
        print(f"Of 400, after {time.perf_counter() - began:.1f} s: {refusal.strip()}")


if __name__ == "__main__":
    main()
