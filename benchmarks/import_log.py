"""Times importing a purchase log of five million rows, compared with one pass of csv.reader over it."""

import argparse
import csv
import gzip
import random
import shutil
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import measure

ROWS, HOUSEHOLDS, LISTED = 5_000_000, 50_000, 400
ONE_PASS = "import csv, sys\nfor row in csv.reader(open(sys.argv[1], newline='')): pass"
READ_SALES = """
import sys
from shelflist.tables import Reading, read_products, read_sales
products, log = sys.argv[1:]
(sales,) = read_sales(log, read_products(products, Reading()), Reading())
"""


def write_log(path: Path, products_sold: int) -> None:
    """Writes a purchase log in baskets of one to five items. Each household buys from its own dozen products."""
    rng = random.Random(0)
    habits = [rng.sample(range(products_sold), 12) for _ in range(HOUSEHOLDS)]
    with path.open("w") as file:
        file.write("household_id,store_id,basket_id,product_id,quantity,sales_value\n")
        left_in_basket, basket, household = 0, 31_000_000_000, 0
        for _ in range(ROWS):
            if not left_in_basket:
                left_in_basket, basket, household = rng.randint(1, 5), basket + 1, rng.randrange(HOUSEHOLDS)
            left_in_basket -= 1
            product, quantity = 800_000 + rng.choice(habits[household]), rng.choice((1, 1, 1, 2, 3))
            file.write(f"{household},{household % 300},{basket},{product},{quantity},{quantity * 0.79:.2f}\n")


def write_other_forms(log: Path) -> dict[str, Path]:
    forms = {name: log.with_name(name) for name in ("all cells quoted", "one column quoted", "gzip")}
    with log.open(newline="") as plain, forms["all cells quoted"].open("w", newline="") as file:
        csv.writer(file, quoting=csv.QUOTE_ALL).writerows(csv.reader(plain))
    with log.open() as plain, forms["one column quoted"].open("w") as file:
        file.writelines('"' + line.replace(",", '",', 1) for line in plain)
    with log.open("rb") as source, gzip.open(forms["gzip"], "wb", compresslevel=6) as packed:
        shutil.copyfileobj(source, packed)
    return forms


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--beside", type=Path, help="Another version's shelflist command, to time on the plain log.")
    parser.add_argument("--listed", type=int, nargs="+", default=[100, 10], help="Percentages of the rows.")
    parser.add_argument("--plain", action="store_true", help="Leave out the quoted and gzipped forms.")
    arguments = parser.parse_args()
    other, lines = arguments.beside, []
    with tempfile.TemporaryDirectory() as folder:
        products, log, output = (Path(folder, name) for name in ("products.csv", "log.csv", "problem.json"))
        products.write_text("product_id,profit\n" + "".join(f"{800_000 + n},0.{10 + n % 80}\n" for n in range(LISTED)))
        words = "import", "--products", products, "--output", output, "--purchases"
        for products_sold in (100 * LISTED // percent for percent in arguments.listed):
            write_log(log, products_sold)
            commands: dict[str, Sequence[object]] = {"`csv.reader`": (sys.executable, "-c", ONE_PASS, log)}
            if other:
                commands["`import`, the other version"] = other, *words, log
            forms = {"plain": log}
            if not arguments.plain:
                forms |= write_other_forms(log)
            for form, path in forms.items():
                commands[f"`import`, {form}"] = measure.PROGRAMS / "shelflist", *words, path
            commands["`read_sales`, plain"] = sys.executable, "-c", READ_SALES, products, log
            # The commands take turns, so that a slow minute of the machine does not fall on one of them.
            rounds = [{name: measure.run(*command) for name, command in commands.items()} for _ in range(3)]
            runs = {name: min(each[name] for each in rounds) for name in commands}
            for name, run in runs.items():
                ratio = run.seconds / runs["`import`, plain"].seconds
                figures = f"{run.seconds:.2f} s", f"{ratio:.2f}×", f"{run.mebibytes:.0f} MiB"
                lines.append([f"{LISTED / products_sold:.0%}", name, *figures])
    print(measure.table(["Rows of listed products", "Run", "Time", "Against plain `import`", "Peak memory"], lines))


if __name__ == "__main__":
    main()
