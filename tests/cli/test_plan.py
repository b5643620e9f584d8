"""`plan`, `import --sway` and `measure`, as a planner runs them."""

import contextlib
import csv
import json
import os
import pty
import re
import subprocess
from collections import Counter
from decimal import Decimal

import pytest

from running_server import ENVIRONMENT, ROOT, command, shelflist
from shelflist.files import read_problem
from shelflist.model import Problem, evaluate

PRODUCTS, PURCHASES = ROOT / "tests/cli/single_level.csv", ROOT / "examples/purchases.csv"
TABLES = "--products", PRODUCTS, "--purchases", PURCHASES


def units_in_the_log(store=None):
    units = Counter()
    for row in csv.DictReader(PURCHASES.read_text().splitlines()[1:]):
        units[row["SKU"]] += int(row["Quantity"]) if store in (None, row["Store"]) else 0
    return units


def units_sold(problem):
    return {sales.product: sales.buyers for sales in evaluate(problem).sales}


@pytest.fixture
def write(tmp_path):
    def write(name, *lines):
        (tmp_path / name).write_text("\n".join(lines) + "\n")
        return tmp_path / name

    return write


def test_a_plan_through_a_server_is_the_embedded_one_and_saves_what_import_makes(server, tmp_path):
    saved, page, table = tmp_path / "saved.json", tmp_path / "plan.html", tmp_path / "plan.csv"
    here = json.loads(shelflist("plan", *TABLES, "--left-share", 0.6, "--json").stdout)
    outputs = "--output", saved, "--report", page, "--csv", table
    done = shelflist("plan", *TABLES, "--left-share", 0.6, "--json", "--server", server.address, *outputs)
    there = json.loads(done.stdout)
    same = "status", "profit", "current_profit", "held_out_gain", "rule_of_thumb_gain", "till", "verdict"
    assert [there[field] for field in same] == [here[field] for field in same]
    assert (there["current_profit"], there["till"]["first_day"]) == (there["till"]["profit"], "2026-01-05")
    assert 0 < Decimal(there["held_out_gain"]["low"]) < Decimal(there["held_out_gain"]["high"])
    assert units_sold(read_problem(saved)) == units_in_the_log()
    imported = shelflist("import", *TABLES, "--left-share", 0.6, "--sway", 0.1, "--name", "saved")
    assert (imported.stdout, "extreme" in imported.stderr) == (saved.read_text(), False)
    assert "What do I gain?" in page.read_text("utf-8")
    assert [row["product_id"] for row in csv.DictReader(table.read_text("utf-8-sig").splitlines())] == there["shelf"]


def test_a_person_gets_the_headline_in_round_figures_and_sees_progress():
    screen, terminal = pty.openpty()
    words = command("plan", *TABLES)
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=terminal, env=ENVIRONMENT | {"TERM": "xterm"}) as run:
        os.close(terminal)
        seen = b""
        with contextlib.suppress(OSError):
            while chunk := os.read(screen, 4096):
                seen += chunk
        printed = run.stdout.read().decode()
    os.close(screen)
    assert re.search(b"Testing on held-out|Searching|Best ", seen)
    phrases = ["5 Jan to 5 Apr 2026", "Held-out gain  +", "90% range", "Rule of thumb", "Half the sway", "Measured"]
    phrases += ["not a wrong sway or scan", "Looking from the centre outwards", "The evidence is thin"]
    phrases += ["Double the sway", "70% enter from the right", "70% enter from the left", "best in the model"]
    assert [phrase for phrase in phrases if phrase not in printed] == []
    assert re.findall(r"\d\.\d{3,}(?![\d%])", printed) == []


def test_each_store_gets_its_own_till():
    lines = shelflist("import", *TABLES, "--sway", 0.3, "--per-store").stdout.splitlines()
    problems = {query["id"]: Problem.from_dict(query["problem"]) for query in map(json.loads, lines)}
    assert {store: units_sold(problem) for store, problem in problems.items()} == {
        store: units_in_the_log(store) for store in ("Centre", "Harbour", "North")
    }
    north = json.loads(shelflist("import", *TABLES, "--sway", 0.3, "--store", "North").stdout)
    assert Problem.from_dict(north).buyers == problems["North"].buyers


def test_each_store_gets_its_own_plan_and_report_whatever_its_name(write, tmp_path):
    products = write("p.csv", "id,profit,position", "a,1,1", "b,3,2")
    log = write("log.csv", "store,household,sku", "../x,1,a", "../x,1,b", "Zoë,2,a")
    (reports := tmp_path / "reports").mkdir()
    tables = "--products", products, "--purchases", log
    done = shelflist("plan", *tables, "--per-store", "--json", "--report", reports / "r.html")
    plans = list(map(json.loads, done.stdout.splitlines()))
    assert [(plan["id"], plan["current_profit"]) for plan in plans] == [("../x", "4"), ("Zoë", "1")]
    assert sorted(path.name for path in reports.iterdir()) == ["r-..%2Fx.html", "r-Zoë.html"]


def test_import_without_sway_says_that_it_is_the_extreme_case():
    done = shelflist("import", *TABLES)
    assert re.search("extreme case.*shelflist plan", done.stderr)
    assert {buyer["rule"] for buyer in json.loads(done.stdout)["buyers"]} == {"satisficing"}


@pytest.mark.parametrize(
    ("rows", "phrase"),
    [(["1,a", "1,b"], "too thin to show a gain"), (["1,a", "2,b", ",b"], "No household bought two different")],
)
def test_a_thin_log_gets_a_message_and_no_promise(write, tmp_path, rows, phrase):
    tables = "--products", write("p.csv", "id,profit,position", "a,1,1", "b,3,2")
    tables += "--purchases", write("log.csv", "household,sku", *rows)
    done = shelflist("plan", *tables, "--left-share", 0.8, "--report", tmp_path / "r.html")
    assert (done.returncode, phrase in done.stdout, "Held-out gain  +" in done.stdout) == (0, True, False)
    assert re.search("Moves +(Move nothing yet|Every product stays)", done.stdout)
    assert phrase in (tmp_path / "r.html").read_text("utf-8")


def test_pins_that_conflict_end_with_4(write):
    products = write("p.csv", "id,profit,pinned", "a,1,2", "b,3,2")
    done = shelflist("plan", "--products", products, "--purchases", write("log.csv", "household,sku", "1,a", "1,b"))
    assert (done.returncode, "No shelf obeys the rules" in done.stdout) == (4, True)


def test_a_cap_too_low_for_the_constraints_says_what_to_do_and_a_higher_one_why_to_move(write):
    products = write("p.csv", "id,profit,brand,position", "a,1,X,1", "b,1,Y,2", "c,1,X,3")
    asked = "plan", "--products", products, "--purchases", write("log.csv", "household,sku", "1,a", "1,b")
    low, high = (shelflist(*asked, "--block-by", "brand", "--max-moves", cap) for cap in (0, 1))
    assert (low.returncode, "Raise --max-moves" in low.stdout, "constraints[" in low.stdout) == (4, True, False)
    assert "Lift 1 of 3 products. Today's shelf breaks 1 of the rules." in high.stdout


def test_a_plans_csv_is_the_list_after_the_reset_once_todays_places_are_gone(tmp_path):
    products, table = ROOT / "examples/products.csv", tmp_path / "plan.csv"
    shelflist("plan", "--products", products, "--purchases", PURCHASES, "--time-limit", 0.5, "--csv", table)
    rows = list(csv.DictReader(table.read_text("utf-8-sig").splitlines()))

    def measured_without(column):
        with table.open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, [name for name in rows[0] if name != column], extrasaction="ignore")
            writer.writeheader()
            writer.writerows(rows)
        return shelflist("measure", "--before", products, PURCHASES, "--after", table, PURCHASES)

    unmoved, moved = measured_without("width"), measured_without("current_place")
    assert (unmoved.returncode, 'delete its "current_place"' in unmoved.stderr) == (2, True)
    assert (moved.returncode, '"place" as position' in moved.stderr, '"width" as width' in moved.stderr) == (
        0,
        True,
        True,
    )


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["plan", *TABLES, "--sway", 1.5], "--sway: expected a share from 0 to 1"),
        (["import", *TABLES, "--sway", "-1"], "--sway: expected a share from 0 to 1"),
        (["import", "--products", PRODUCTS, "--buyers", PURCHASES, "--sway", 0.1], "--sway needs --purchases"),
        (["plan", *TABLES, "--column", "position=", "--max-moves", 3], "needs a position column"),
        (["plan", *TABLES, "--column", "position=", "--swap"], "each product needs a position"),
        (["plan", *TABLES, "--scan", "eye", "--max-moves", 3], "--max-moves: nothing slides in a swap plan"),
        (["plan", *TABLES, "--scan", "eye", "--eye-level", 2], "--eye-level: expected a level from 1 at the top to 1"),
        (["plan", *TABLES, "--report", "nowhere/r.html"], "cannot write"),
        (["measure", *["--before", PRODUCTS, PURCHASES] * 2, "--after", PRODUCTS, PURCHASES], "for each --before"),
    ],
)
def test_bad_input_is_refused_before_any_work(words, message):
    done = shelflist(*words)
    assert (done.returncode, done.stdout, message in done.stderr) == (2, "", True)


@pytest.mark.parametrize("levels", [1, 3])
def test_measure_finds_a_sway_or_says_that_it_cannot(write, levels):
    def tables(name, order, sway):
        """Every pair of 12 products has a household with 20 units; the sway's share goes to the one on the left."""
        pairs = [(left, right) for place, left in enumerate(order) for right in order[place + 1 :]]
        rows = [f"{a}-{b},p{p},{10 + sign * round(10 * sway)}" for a, b in pairs for p, sign in ((a, 1), (b, -1))]
        listed = [f"p{product},1,{1 + place // levels},{1 + place % levels}" for place, product in enumerate(order)]
        header = "id,profit,position," + ("level" if levels > 1 else "note")
        return write(f"{name}.csv", header, *listed), write(f"{name}-log.csv", "household,sku,qty", *rows)

    old, new = list(range(12)), [5, 11, 2, 8, 0, 9, 3, 7, 10, 1, 6, 4]
    swayed = "--before", *tables("a", old, 0.1), "--after", *tables("b", new, 0.1), "--left-share", 1
    assert re.search(r"Give the next plan --scan ends --sway 0\.1", shelflist("measure", *swayed).stdout)
    still = "--before", *tables("c", old, 0), "--after", *tables("d", new, 0)
    assert "cannot tell the sway from 0" in shelflist("measure", *still, "--left-share", 1).stdout
    pooled = json.loads(shelflist("measure", *still, *swayed, "--json").stdout)
    assert (pooled["resets"], pooled["products"], list(pooled["sway"])) == (2, 24, ["estimate", "low", "high"])
