"""The page in real Chromium, and the spreadsheet."""

import csv
import random
import re
import threading
from dataclasses import replace
from decimal import Decimal

import pytest

from families import grocery
from invented_logs import category, dear_in_the_middle
from running_server import ROOT, shelflist
from shelflist.model import Options, Problem, Solution, evaluate
from shelflist.planner import Assumptions, plan_category
from shelflist.report import words
from shelflist.report.page import plan_page, shelf_page
from shelflist.report.spreadsheet import shelf_csv
from shelflist.solver import solve

NAMES = [
    '<img src=x onerror="document.title=1">',
    '"></style><script>document.title=1</script>',
    "=1+1",
    " @x",
    "W" * 300,
]


@pytest.mark.parametrize("width", [360, 1200])
@pytest.mark.parametrize("size", [12, 400])
def test_the_page_shows_both_shelves_legibly_at_any_size(show, size, width):
    document = grocery(random.Random(0), size, 200)
    problem = Problem.from_dict(document | {"current_shelf": [product["id"] for product in document["products"]]})
    solution = solve(problem, Options(0.3))
    page = show(shelf_page(problem, evaluate(problem, solution.shelf), solution), width)
    assert page.locator("#shelf .name").all_text_contents() == list(solution.shelf)
    assert page.locator("#current .name").all_text_contents() == list(problem.current_shelf)
    assert page.inner_text("#profit") == words.money(solution.profit)
    assert page.inner_text("#gain").startswith(words.money(solution.gain, signed=True))
    assert ("Proved" in page.inner_text("#proof")) == (solution.status == "optimal")
    assert "exactly one product" in page.inner_text("#assumptions")
    assert page.locator("#shelf li").last.bounding_box()["width"] > 90
    colours = page.locator("#shelf .top").evaluate_all("tops => tops.map(top => getComputedStyle(top).backgroundColor)")
    assert len(set(colours)) == len({product.brand for product in problem.products})
    assert page.pdf().startswith(b"%PDF")


@pytest.fixture
def hostile():
    products = [{"id": name, "name": name, "brand": name, "profit": -1} for name in NAMES]
    return Problem(products, [], [{"kind": "order", "products": NAMES[1::-1], "id": NAMES[0]}], NAMES, NAMES[1])


def test_names_stay_text_on_the_page(show, hostile):
    page = show(shelf_page(hostile, evaluate(hostile)), 360)
    assert page.title() == NAMES[1]
    assert page.locator("img, script").count() == 0
    assert page.locator("#shelf .name").all_text_contents() == NAMES
    assert "Broken" in page.inner_text("#rules")


def test_names_stay_text_in_the_spreadsheet(hostile):
    rows = list(csv.DictReader(shelf_csv(hostile, evaluate(hostile)).splitlines()))
    for column in ("product_id", "name", "brand"):
        assert [row[column] for row in rows] == [*NAMES[:2], "'=1+1", "' @x", NAMES[4]]
    assert rows[0]["unit_profit"] == "-1"


@pytest.mark.parametrize(("verb", "phrase"), [("solve", "The rules cost"), ("evaluate", "priced as given")])
def test_the_commands_write_both_files(show, tmp_path, verb, phrase):
    page, table = tmp_path / "page.html", tmp_path / "shelf.csv"
    assert shelflist(verb, ROOT / "examples/drinks.json", "--report", page, "--csv", table, "--json").returncode == 0
    assert phrase in show(page.read_text("utf-8")).inner_text("#proof")
    assert len(table.read_text("utf-8").splitlines()) == 5


@pytest.fixture(scope="module")
def planned():
    return plan_category(dear_in_the_middle(12, 400), Assumptions("0.1", "0.6"))


@pytest.mark.parametrize("width", [390, 1200])
def test_the_first_screen_of_a_plan_says_the_gain_how_sure_and_what_moves(show, planned, width):
    page, gain = show(plan_page(planned), width), planned.held_out_gain
    for answer in ("#what-gain", "#how-sure", "#what-moves"):
        box = page.locator(answer).bounding_box()
        assert box["y"] + box["height"] < 800
    assert page.inner_text("#gain") == f"+{gain.estimate:.2f}" != f"+{planned.solution.gain:.2f}"
    assert page.inner_text("#current-profit") == f"{planned.till.profit:,.2f}"
    assert f"+{gain.low:.2f} to +{gain.high:.2f}" in page.inner_text(".range.plan")
    assert f"+{planned.rule_of_thumb_gain.estimate:.2f}" in page.inner_text(".range.thumb")
    zero, bar = (page.locator(f".range.plan {part}").bounding_box() for part in (".zero", ".bar"))
    assert bar["width"] / (bar["x"] - zero["x"]) == pytest.approx(float(gain.high / gain.low) - 1, abs=0.02)
    assert page.locator("#what-moves bdi").first.inner_text() == page.locator("#moves bdi").first.inner_text()
    assert page.inner_text("#what-moves .answer") == f"Lift {planned.solution.moves} of 12 products"
    assert re.fullmatch(r"In the model, \d moves earn \d\d% of the gain.", page.inner_text("#other-moves"))
    assert page.locator(".chart:visible b").all_text_contents() == [str(each.moves) for each in planned.gain_by_moves]
    text = page.inner_text("body")
    assert [text.count(case) for case in ("Half the sway", "Double the sway", "60% enter from the right")] == [1] * 3
    assert re.findall(r"\d\.\d{3,}(?![\d%])", text) == []
    assert "Proved the best in the model" in page.inner_text("#proof")


def test_a_thin_log_is_told_to_move_nothing_yet(show):
    page = show(plan_page(plan_category(category([1, 3], [{0: 5, 1: 5}] * 2), Assumptions("0.1", "0.8"))))
    assert "too thin" in page.inner_text("#gain")
    assert "Nothing yet" in page.inner_text("#what-moves")
    assert "Double the sway" not in page.inner_text("body")


def test_a_test_cut_short_does_not_blame_the_log():
    stop = threading.Event()
    made = category([1, 3], [{0: 5, 1: 5}] * 4)
    html = plan_page(plan_category(made, Assumptions("0.1", "0.8"), on_progress=lambda _: stop.set(), stop=stop))
    assert ("only some of the households" in html, "too thin" in html) == (True, False)


def test_names_stay_text_on_a_plans_page(show, hostile):
    made = category(range(5), [{0: 2, 4: 2}] * 40)
    products = [replace(product, profit=number) for number, product in enumerate(hostile.products)]
    shelf = replace(hostile, products=products)
    page = show(plan_page(plan_category(replace(made, shelf=shelf), Assumptions("0.1", "0.8"))), 360)
    assert (page.title(), page.locator("img, script").count()) == (NAMES[1], 0)
    assert set(page.locator("#what-moves bdi").all_text_contents()) & set(NAMES[:2] + NAMES[3:])
    assert sorted(page.locator("#shelf .name").all_text_contents()) == sorted(NAMES)


def test_an_open_gap_is_rounded_up_and_set_against_the_gain():
    amounts = {"profit": "1010", "upper_bound": "1011.001", "current_profit": "1000"}
    solution = Solution(status="feasible", **{name: Decimal(value) for name, value in amounts.items()})
    assert words.proof(Problem([{"id": "a", "profit": 1}], []), solution) == (
        "In the model no shelf earns more than 1,011.01, so this one is at most 1.01 short of the best "
        "(10.1% of its gain there)."
    )


@pytest.mark.parametrize(("weight", "shown"), [("1234.567", ("1,235", "308.64")), ("0.125", ("0.125", "0.03125"))])
def test_figures_are_rounded_unless_nothing_would_be_left(weight, shown):
    buyers = [{"rule": "rational", "ranking": ["a"], "weight": weight}]
    evaluation = evaluate(Problem([{"id": "a", "profit": "0.25"}], buyers), ["a"])
    figures = words.Figures.of(evaluation)
    assert (figures.units(evaluation.sales[0].buyers), figures.money(evaluation.profit)) == shown
