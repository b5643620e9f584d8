"""A swap plan's report, read and followed as staff would."""

import csv
import json
import random
import re

import pytest

from invented_logs import on_planogram, planogram_rows
from running_server import ROOT, shelflist
from shelflist.model import Options
from shelflist.planner import Assumptions, plan_category
from shelflist.report.page import plan_page
from shelflist.report.spreadsheet import plan_csv

QUICK = Options(60, shelves_only=True, max_steps=2000)
SPOT = r"bay (\d+), level (\d+), place (\d+)"
TAKE = re.compile(rf"Take (.+) out of {SPOT}, and set it aside\. ")
MOVE = re.compile(rf"Move (.+) from {SPOT} to {SPOT}, with (\d+) facings?\.")
PUT = re.compile(rf"Put (.+), which you set aside, in {SPOT}, with (\d+) facings?\.")
DRAWN = """items => items.map(item => {
    const box = item.getBoundingClientRect(), style = getComputedStyle(item), badge = item.querySelector(".badge");
    return {spot: Number(item.dataset.spot), title: item.title, x: box.x, y: box.y, width: box.width,
            facings: Number(style.getPropertyValue("--facings")), step: badge && Number(badge.textContent),
            blue: Number(style.backgroundColor.match(/\\d+/g)[2]), marked: item.classList.contains("handled"),
            edge: item.closest(".fixture > div").querySelector(".edge")?.textContent,
            place: item.querySelector(".place")?.textContent};
})"""


def followed(standing, steps):
    """`standing` has each spot's product and facings. A product only ever goes into an empty spot."""
    standing, aside = dict(standing), None
    for step in (re.sub(r"\s+", " ", step) for step in steps):
        if take := TAKE.match(step):
            assert aside is None
            aside, step = standing.pop(take.group(2, 3, 4))[0], step[take.end() :]
            assert aside == take[1]
        if move := MOVE.fullmatch(step):
            product, target, facings = standing.pop(move.group(2, 3, 4))[0], move.group(5, 6, 7), move[8]
            assert product == move[1]
        else:
            put = PUT.fullmatch(step)
            product, aside, target, facings = aside, None, put.group(2, 3, 4), put[5]
            assert product == put[1]
        assert target not in standing
        standing[target] = product, int(facings)
    assert aside is None
    return standing


def drawn(page, selector):
    return page.locator(f"{selector} .fixture li").evaluate_all(DRAWN)


def test_the_readmes_command_gives_steps_that_turn_todays_planogram_into_the_proposed_one(show, tmp_path):
    (command,) = re.findall(r"^shelflist (plan .*--scan.*)$", (ROOT / "README.md").read_text(), re.MULTILINE)[:1]
    words = [ROOT / word if word.startswith("examples/") else word for word in command.split()]
    report, table, saved = tmp_path / "plan.html", tmp_path / "plan.csv", tmp_path / "plan.json"
    printed = shelflist(*words, "--report", report, "--csv", table, "--output", saved).stdout
    page, rows = show(report.read_text("utf-8")), list(csv.DictReader(table.read_text("utf-8-sig").splitlines()))
    today, proposed = (
        {("1", box["edge"].split()[-1], box["place"]): (box["title"], box["facings"]) for box in drawn(page, picture)}
        for picture in ("#current", "#shelf")
    )
    assert today["1", "2", "1"] == ("Plain 500 g (00101)", 3) and today != proposed
    in_csv = [row["instruction"] for row in rows if row["step"]]
    for steps in (page.locator("#moves .step").all_inner_texts(), re.findall(r"^ *\d+\. (.*)", printed, re.M), in_csv):
        assert followed(today, steps) == proposed
    listed = {(r["bay"], r["level_from_top"], r["place"]): f"{r['name']} ({r['product_id']})" for r in rows}
    assert listed == {spot: title for spot, (title, _) in proposed.items()}
    assert page.locator(".chart:visible li").count() >= 4
    assert json.loads(shelflist("solve", saved, "--json").stdout)["changes"] == len(in_csv)

    products, purchases = (words[words.index(flag) + 1] for flag in ("--products", "--purchases"))
    measured = shelflist("measure", "--before", products, purchases, "--after", table, purchases)
    assert (measured.returncode, "cannot tell the sway from 0" in measured.stdout) == (0, True)
    assert "starts on 2026-01-05, but the one from before runs to 2026-04-05" in measured.stderr
    assert "reset 1: every product sold the same units before and after" in measured.stderr


@pytest.mark.parametrize("seed", range(4))
def test_the_steps_of_any_plan_can_be_followed_with_one_product_in_hand(seed):
    planned = plan_category(on_planogram(planogram_rows(random.Random(seed), (3, 2))), Assumptions(), QUICK, swap=True)
    rows = list(csv.DictReader(plan_csv(planned).lstrip("\ufeff").splitlines()))
    where = [(str(spot.bay), str(spot.level), str(spot.place)) for spot in planned.spots]
    today = {spot: (old.product, old.facings) for spot, old in zip(where, planned.planogram.spots, strict=True)}
    proposed = {spot: (new.product, new.facings) for spot, new in zip(where, planned.spots, strict=True)}
    steps = [row["instruction"] for row in rows if row["step"]]
    assert (followed(today, steps), len(steps)) == (proposed, planned.solution.changes)
    assert any(MOVE.fullmatch(step) for step in steps), "three products or more should change spots in a round"


@pytest.mark.parametrize("width", [360, 1200])
def test_both_planograms_are_to_scale_with_changes_marked_and_the_scan_shaded(show, width):
    rows = planogram_rows(random.Random(0), bays=(3, 5, 2), across=5)
    planned = plan_category(on_planogram(rows), Assumptions(scan="centre"), QUICK, max_changes=6)
    page = show(plan_page(planned), width)
    for picture, side in (("#current", "was"), ("#shelf", "product")):
        boxes = sorted(drawn(page, picture), key=lambda box: box["spot"])
        scale, origin = boxes[0]["width"] / (rows[0]["width"] * rows[0]["facings"]), boxes[0]["x"]
        for box, row, spot in zip(boxes, rows, planned.spots, strict=True):
            assert (box["title"], box["marked"]) == (getattr(spot, side), spot.was != spot.product)
            assert box["x"] - origin == pytest.approx(row["x"] * scale, abs=1.5)
            assert box["width"] == pytest.approx(row["width"] * row["facings"] * scale, abs=1)
        assert len({round(box["y"]) for box, row in zip(boxes, rows, strict=True) if row["bay"] == 2}) == 5
    blue = {box["title"]: box["blue"] for box in drawn(page, "#current")}
    as_met = [blue[product] for product in planned.problem.current_shelf]
    assert as_met == sorted(as_met) and as_met[-1] - as_met[0] > 100
    named = [box for box in drawn(page, "#parts") if box["step"]]
    steps = page.locator("#moves .step").all_inner_texts()
    assert len(named) == 2 * len(steps) == 2 * planned.solution.changes
    assert all(f" {box['title']}" in steps[box["step"] - 1] for box in named)
    assert all(box["edge"] == "Bay {bay}, level {level}".format(**rows[box["spot"]]) for box in named)


def test_pegs_are_drawn_where_they_hang_and_names_stay_text(show):
    names = ['"><img src=x>', "<script>document.title=1</script>", "=cmd\x1b[2J", "W" * 300]
    pegs = [(0, 10, 9), (10, 52, 1), (20, 95, 2), (21, 12, 2)]
    rows = [
        {"id": name, "brand": name, "x": x, "y": y, "width": 8, "height": 20, "profit": profit}
        for name, (x, y, profit) in zip(names, pegs, strict=True)
    ]
    planned = plan_category(on_planogram(rows), Assumptions(scan="centre"), QUICK)
    page = show(html := plan_page(planned), 360)
    assert (page.locator("img, script").count(), "\x1b" in html + plan_csv(planned)) == (0, False)
    assert "\"'=cmd" in plan_csv(planned)
    assert [box["spot"] for box in sorted(drawn(page, "#current"), key=lambda box: box["y"])] == [2, 1, 3, 0]
    assert "the peg at x 10 and y 52" in page.inner_text("#moves")


def test_a_problem_with_a_cap_on_changes_gets_swaps_for_steps_and_no_sliding(show, tmp_path):
    products = [{"id": name, "profit": profit} for name, profit in zip("abcd", (1, 2, 3, 4), strict=True)]
    problem = {"products": products, "buyers": [{"rule": "satisficing", "accepts": list("abcd")}]}
    (saved := tmp_path / "row.json").write_text(json.dumps(problem | {"current_shelf": list("abcd")}))
    printed = shelflist("solve", saved, "--max-changes", 2, "--report", tmp_path / "row.html").stdout
    wanted = ["Take a out of place 1, and set it aside. Move d from place 4 to place 1."]
    wanted.append("Put a, which you set aside, in place 4.")
    on_page = show((tmp_path / "row.html").read_text("utf-8")).locator("#moves .step").all_inner_texts()
    assert (re.findall(r"^ *\d+\. (.*)", printed, re.M), on_page, "Lift" in printed) == (wanted, wanted, False)


def test_a_sliding_plans_moves_name_the_bay_and_count_places_in_it():
    rows = planogram_rows(random.Random(1), bays=(2, 2))
    planned = plan_category(on_planogram(rows), Assumptions("0.1", 1), QUICK)
    shelves = {}
    for row in rows:
        shelves.setdefault((str(row["bay"]), str(row["level"])), []).append(row["id"])
    listed = list(csv.DictReader(plan_csv(planned).lstrip("\ufeff").splitlines()))
    for row in (row for row in listed if row["move"]):
        pattern = (
            r"Lift (\w+) from place (\d) of bay (\d), and put it (?:at the (\w+) end of bay \3|between (\w+) and .*)\."
        )
        product, place, bay, end, left = re.match(pattern, row["instruction"]).groups()
        shelf = shelves[bay, row["level_from_top"]]
        assert shelf.pop(int(place) - 1) == product
        shelf.insert({"left": 0, "right": len(shelf)}[end] if end else shelf.index(left) + 1, product)
    assert tuple(tuple(shelves["1", level] + shelves["2", level]) for level in "12") == planned.solution.levels
    assert {row["bay"] for row in listed if row["move"]} == {"1", "2"}
