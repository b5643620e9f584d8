"""The page in real Chromium, and the spreadsheet."""

import csv
import random
import shutil

import pytest
from playwright.sync_api import sync_playwright

from families import grocery
from running_server import ROOT, shelflist
from shelflist.model import Options, Problem, evaluate
from shelflist.report import words
from shelflist.report.page import shelf_page
from shelflist.report.spreadsheet import shelf_csv
from shelflist.solver import solve

NAMES = [
    '<img src=x onerror="document.title=1">',
    '"></style><script>document.title=1</script>',
    "=1+1",
    " @x",
    "W" * 300,
]


@pytest.fixture(scope="module")
def browser():
    chromium = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if chromium is None:
        pytest.skip("needs Chromium on the PATH")
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
        yield playwright.chromium.launch(executable_path=chromium, args=quiet)


@pytest.fixture
def show(browser, tmp_path):
    def show(html, width=1200):
        (path := tmp_path / "shown.html").write_text(html, "utf-8")
        page, requests = context.new_page(), []
        page.set_viewport_size({"width": width, "height": 800})
        page.on("request", lambda request: requests.append(request.url))
        page.goto(path.as_uri())
        assert requests == [path.as_uri()]
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        return page

    with browser.new_context(offline=True) as context:
        yield show


@pytest.mark.parametrize("width", [360, 1200])
@pytest.mark.parametrize("size", [12, 400])
def test_the_page_shows_both_shelves_legibly_at_any_size(show, size, width):
    document = grocery(random.Random(0), size, 200)
    problem = Problem.from_dict(document | {"current_shelf": [product["id"] for product in document["products"]]})
    solution = solve(problem, Options(0.3))
    page = show(shelf_page(problem, evaluate(problem, solution.shelf), solution), width)
    assert page.locator("#shelf .name").all_text_contents() == list(solution.shelf)
    assert page.locator("#current .name").all_text_contents() == list(problem.current_shelf)
    assert page.inner_text("#profit") == words.amount(solution.profit)
    assert page.inner_text("#gain").startswith(words.amount(solution.gain, signed=True))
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
