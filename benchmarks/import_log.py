"""Importing a purchase log of five million rows, beside one pass of csv.reader over it."""

import random
import sys
import tempfile
from pathlib import Path

import measure

ROWS, HOUSEHOLDS, LISTED = 5_000_000, 50_000, 400
ONE_PASS = "import csv, sys\nfor row in csv.reader(open(sys.argv[1], newline='')): pass"


def write_log(path: Path, products_sold: int) -> None:
    """Baskets of one to five items. A household keeps to a dozen products, and comes at random times."""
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


def main() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        products, log, output = (Path(folder, name) for name in ("products.csv", "log.csv", "problem.json"))
        products.write_text("product_id,profit\n" + "".join(f"{800_000 + n},0.{10 + n % 80}\n" for n in range(LISTED)))
        for products_sold in (LISTED, 10 * LISTED):
            write_log(log, products_sold)
            floor = measure.run(sys.executable, "-c", ONE_PASS, log, repeats=3)
            ours = measure.shelflist(
                "import", "--products", products, "--purchases", log, "--output", output, repeats=3
            )
            times = f"{floor.seconds:.2f} s", f"{ours.seconds:.2f} s", f"{ours.seconds / floor.seconds:.1f}×"
            rows.append([f"{LISTED / products_sold:.0%}", *times, f"{ours.mebibytes:.0f} MiB"])
    print(
        measure.table(["Rows of listed products", "`csv.reader`", "`shelflist import`", "Ratio", "Peak memory"], rows)
    )


if __name__ == "__main__":
    main()
