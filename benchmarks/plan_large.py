"""Measures the time, the memory and the gain of whole `plan` commands on large made-up planograms."""

import argparse
import csv
import random
import tempfile
from pathlib import Path

from measure import printed_json, table

CASES = [
    (400, 5, ["--scan", "centre", "--max-changes", "20"]),
    (400, 5, ["--swap"]),
    (400, 5, ["--max-moves", "8"]),
    (1000, 8, ["--open-bays", "--time-limit", "60"]),
]
"""Each case is a number of products, a number of levels, and the options for `shelflist plan`."""
_ON_A_LEVEL = 8
_BAY_WIDTH = 200


def write_tables(folder: Path, size: int, levels: int, households: int) -> list[str]:
    rng, products, purchases = random.Random(0), folder / "planogram.csv", folder / "log.csv"
    with products.open("w", newline="") as file:
        writer, x = csv.writer(file), 0
        writer.writerow(["id", "brand", "profit", "bay", "level", "x", "width", "facings", "height", "clearance"])
        for number in range(size):
            bay, level = divmod(number // _ON_A_LEVEL, levels)
            x = x if number % _ON_A_LEVEL else bay * _BAY_WIDTH
            width, facings = rng.choice([6, 8, 9, 12]), rng.choice([1, 2, 2])
            clearance = 20 + 10 * (level % 2)
            height = min(rng.choice([12, 18, 24]), clearance)
            sizes = width, facings, height, clearance
            writer.writerow([number, f"Maker {number % 20}", rng.randint(20, 120) / 100, bay + 1, level + 1, x, *sizes])
            x += width * facings
    popularity = [rng.lognormvariate(0, 0.8) for _ in range(size)]
    with purchases.open("w", newline="") as file:
        file.write("household,product_id,quantity\n")
        for household in range(households):
            for product in rng.choices(range(size), popularity, k=rng.randint(1, 12)):
                file.write(f"{household},{product},{rng.randint(1, 4)}\n")
    return ["--products", str(products), "--purchases", str(purchases), "--first-level", "top"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--households", type=int, default=2500)
    parser.add_argument("--cases", type=int, default=len(CASES), help="run only the first so many")
    given, lines = parser.parse_args(), []
    for size, levels, words in CASES[: given.cases]:
        with tempfile.TemporaryDirectory() as folder:
            tables = write_tables(Path(folder), size, levels, given.households)
            plan, done = printed_json("plan", *tables, *words)
        profit = float(plan["till"]["profit"])
        gains = [f"{float(plan[name]['estimate']) / profit:+.2%}" for name in ("held_out_gain", "rule_of_thumb_gain")]
        needed = f"{plan['time_limit_needed']} s" if "time_limit_needed" in plan else ""
        lines.append(
            [size, f"`{' '.join(words)}`", f"{done.seconds:.1f} s", f"{done.mebibytes:.0f} MiB", *gains, needed]
        )
    print(table(["Products", "Options", "Time", "Peak memory", "Claimed", "Rule of thumb", "Asks for"], lines))


if __name__ == "__main__":
    main()
