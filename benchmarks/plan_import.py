"""Times `shelflist import` on a purchase log of five million rows, with the option --sway and without it."""

import argparse
import random
import tempfile
from pathlib import Path

import measure

ROWS, HOUSEHOLDS, LISTED = 5_000_000, 50_000, 400


def write_log(path: Path, habit: int) -> None:
    """Writes a purchase log in baskets of four items. Each household buys from its own set of `habit` products."""
    rng = random.Random(0)
    habits = [rng.sample(range(LISTED), habit) for _ in range(HOUSEHOLDS)]
    with path.open("w") as file:
        file.write("date,household_id,basket_id,product_id,quantity\n")
        for basket in range(ROWS // 4):
            household = rng.randrange(HOUSEHOLDS)
            trip = f"2026-{1 + 48 * basket // ROWS:02}-{1 + basket % 28:02},{household},{31_000_000_000 + basket}"
            for product in rng.choices(habits[household], k=4):
                file.write(f"{trip},{800_000 + product},{rng.choice((1, 1, 1, 2, 3))}\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--habits", type=int, nargs="+", default=[12, LISTED], help="products a household keeps to")
    parser.add_argument("--repeats", type=int, default=2)
    given = parser.parse_args()
    lines = []
    with tempfile.TemporaryDirectory() as folder:
        products, log, output = (Path(folder, name) for name in ("products.csv", "log.csv", "problem.json"))
        listed = "".join(f"{800_000 + n},0.{10 + n % 80},{n + 1}\n" for n in range(LISTED))
        products.write_text("product_id,profit,position\n" + listed)
        for habit in given.habits:
            write_log(log, habit)
            words = "import", "--products", products, "--purchases", log, "--output", output
            plain, swayed = (measure.shelflist(*words, *more, repeats=given.repeats) for more in ((), ("--sway", 0.1)))
            times = f"{plain.seconds:.2f} s", f"{swayed.seconds:.2f} s", f"{swayed.seconds / plain.seconds:.2f}×"
            lines.append([habit, *times, f"{swayed.mebibytes:.0f} MiB", f"{output.stat().st_size / 2**20:.1f} MiB"])
    header = ["Products a household keeps to", "Without", "With `--sway`", "Ratio", "Peak memory", "Problem file"]
    print(measure.table(header, lines))


if __name__ == "__main__":
    main()
