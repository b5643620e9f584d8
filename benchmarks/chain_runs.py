"""Times planning 200 stores × 5 categories from a purchase log of 5 million rows, and also 20 of those stores."""

import argparse
import json
import subprocess
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

from chain_tables import ROWS_FOR_A_PLAN, write_chain
from measure import PROGRAMS, started, table

CATEGORIES = 5
_SECONDS_BETWEEN_SAMPLES = 0.25


class Run(NamedTuple):
    """The time and the peak memory that one `shelflist plan` command took for a chain of stores."""

    seconds: float
    reading_seconds: float
    """The seconds spent reading the input tables, measured as the time until the output folder appears."""
    command_seconds: float
    """The main process's own processor time after reading the tables. More workers do not shorten it."""
    command_mebibytes: float
    all_mebibytes: float
    """The peak memory of the main process and its workers together."""


def timed(tables: tuple[Path, Path], folder: Path, flags: list[str]) -> Run:
    words = [PROGRAMS / "shelflist", "plan", "--products", tables[0], "--purchases", tables[1], "--folder", folder]
    began = time.perf_counter()
    reading_seconds = reading_cpu = cpu = own = together = 0.0
    with started(*words, "--per-store", "--per-category", *flags, stdout=subprocess.DEVNULL) as process:
        watched = psutil.Process(process.pid)
        while process.poll() is None:
            with suppress(psutil.NoSuchProcess):
                sizes = [each.memory_info().rss / 2**20 for each in (watched, *watched.children())]
                own, together, cpu = max(own, sizes[0]), max(together, sum(sizes)), sum(watched.cpu_times()[:2])
            if not folder.exists():
                reading_seconds, reading_cpu = time.perf_counter() - began, cpu
            with suppress(subprocess.TimeoutExpired):
                process.wait(_SECONDS_BETWEEN_SAMPLES if folder.exists() else _SECONDS_BETWEEN_SAMPLES / 5)
        assert process.returncode == 0
    return Run(time.perf_counter() - began, reading_seconds, cpu - reading_cpu, own, together)


def measured(stores: int, workers: int, scratch: Path, flags: list[str]) -> list[str]:
    inputs, plans = scratch / f"{stores}-stores", stores * CATEGORIES
    if not inputs.exists():
        inputs.mkdir(parents=True)
        write_chain(inputs, stores, CATEGORIES)
    with tempfile.TemporaryDirectory(dir=scratch) as temporary:
        folder = Path(temporary, "plans")
        run = timed((inputs / "products.csv", inputs / "purchases.csv"), folder, ["--workers", str(workers), *flags])
        lines = list(map(json.loads, (folder / "plans.jsonl").read_text().splitlines()))
        written = sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())
    assert len({line["id"] for line in lines}) == len(lines) == plans
    assert all(line["fully_tested"] and "time_limit_needed" not in line for line in lines)
    gain = sum(float(line["held_out_gain"]["estimate"]) for line in lines) / plans
    return [
        *(f"{plans:,}", f"{plans * ROWS_FOR_A_PLAN:,}", str(workers)),
        *(f"{run.seconds:.1f} s", f"{run.reading_seconds:.1f} s", f"{1000 * run.command_seconds / plans:.0f} ms"),
        *(f"{run.command_mebibytes:.0f} MiB", f"{run.all_mebibytes:.0f} MiB", f"{written / plans / 1024:.0f} KiB"),
        f"{gain:.2f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, epilog="Other options go to `shelflist plan`.")
    parser.add_argument("--runs", nargs="+", default=["20x1", "20x2", "200x2"], metavar="STORESxWORKERS")
    parser.add_argument("--keep", type=Path, help="a folder that keeps the tables from one call to the next")
    given, flags = parser.parse_known_args()
    with tempfile.TemporaryDirectory() as temporary:
        sizes = [run.split("x") for run in given.runs]
        report = [
            measured(int(stores), int(workers), given.keep or Path(temporary), flags) for stores, workers in sizes
        ]
    header = ["Plans", "Rows", "Workers", "Time", "Of it reading", "The command's work for a plan", "Its peak memory"]
    print(table([*header, "With the workers", "Disk for a plan", "Mean gain"], report))


if __name__ == "__main__":
    main()
