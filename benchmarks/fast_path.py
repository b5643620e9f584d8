"""Times `shelflist solve` on large problems that need no search, against a process that only runs json.load on them."""

import json
import random
import sys
import tempfile
from pathlib import Path

import measure
from families import one_sided

LOAD = "import json, sys; json.load(open(sys.argv[1]))"


def main() -> None:
    lines = []
    with tempfile.TemporaryDirectory() as folder:
        for buyers in (20_000, 200_000):
            path = Path(folder, "problem.json")
            path.write_text(json.dumps(one_sided(random.Random(0), 1000, buyers)))
            floor = measure.run(sys.executable, "-c", LOAD, path, repeats=5)
            ours = measure.shelflist("solve", path, "--json", repeats=5)
            ratio = f"{ours.seconds / floor.seconds:.1f}×"
            lines.append(
                [f"{buyers:,}", f"{floor.seconds:.2f} s", f"{ours.seconds:.2f} s", ratio, f"{ours.mebibytes:.0f} MiB"]
            )
    print(measure.table(["Buyers", "`json.load`", "`shelflist solve`", "Ratio", "Peak memory"], lines))


if __name__ == "__main__":
    main()
