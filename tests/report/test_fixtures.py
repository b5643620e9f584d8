"""The planogram and the list of moves, read as staff would read them."""

import csv
import json
import random
import re

import pytest

from families import grocery, on_levels
from running_server import ROOT, shelflist
from shelflist.files import read_problem
from shelflist.model import Problem, evaluate
from shelflist.report.page import shelf_page
from shelflist.report.spreadsheet import shelf_csv

STEP = re.compile(r"Lift (.+) from place (\d+), and put it (?:at the (left|right) end|between (.+) and (.+))\.")
BOXES = """items => items.map(item => {
    const box = item.getBoundingClientRect(), name = item.querySelector(".name"), badge = item.querySelector(".badge");
    return {id: name.textContent, x: box.x, y: box.y, width: box.width, move: badge && Number(badge.textContent),
            size: parseFloat(getComputedStyle(name).fontSize), colour: getComputedStyle(item).backgroundColor};
})"""


def carried_out(levels, steps):
    """Each step is a level's number and a sentence, all of which must be true when its turn comes."""
    levels = list(map(list, levels))
    for number, sentence in steps:
        level = levels[int(number) - 1]
        product, place, end, left, right = STEP.fullmatch(re.sub(r"\s+", " ", sentence)).groups()
        assert level.pop(int(place) - 1) == product
        target = {"left": 0, "right": len(level)}[end] if end else level.index(left) + 1
        assert end or level[target] == right
        level.insert(target, product)
    return levels


def steps_in_csv(text):
    rows = [row for row in csv.DictReader(text.splitlines()) if row["move"]]
    assert [int(row["move"]) for row in rows] == list(range(1, len(rows) + 1))
    return [(row["level_from_top"], row["instruction"]) for row in rows]


def shuffled(size, levels, seed=0):
    rng = random.Random(seed)
    document = grocery(rng, size, 20)
    ids = [product["id"] for product in document["products"]]
    problem = Problem.from_dict(on_levels(rng, document, levels) if levels else document | {"current_shelf": ids})
    return problem, evaluate(problem, rng.sample(ids, size))


@pytest.mark.parametrize("levels", [0, 1, 3])
def test_the_fewest_moves_lead_from_the_current_shelf_to_any_other(levels):
    for seed in range(40):
        problem, evaluation = shuffled(3 + seed % 15, levels, seed)
        steps = steps_in_csv(shelf_csv(problem, evaluation))
        reached = carried_out(problem.current_levels or [problem.current_shelf], steps)
        assert (reached, len(steps)) == (list(map(list, evaluation.levels or [evaluation.shelf])), evaluation.moves)


def test_the_printed_list_turns_the_examples_fixture_into_the_proposed_one(show, tmp_path):
    tables = "--products", ROOT / "examples/products.csv", "--purchases", ROOT / "examples/purchases.csv"
    saved, report, table = tmp_path / "plan.json", tmp_path / "plan.html", tmp_path / "plan.csv"
    outputs = "--output", saved, "--report", report, "--csv", table
    printed = shelflist("plan", *tables, "--max-moves", 4, "--time-limit", 5, *outputs).stdout
    problem, page = read_problem(saved), show(report.read_text("utf-8"))
    imported = shelflist("import", *tables, "--levels", "--sway", 0.1, "--name", "plan").stdout
    assert Problem.from_dict(json.loads(imported)).with_max_moves(4) == problem

    named = {product.id: f"{product.name} ({product.id})" for product in problem.products}
    current = [list(map(named.get, level)) for level in problem.current_levels]
    drawn = page.locator("#shelf ol").evaluate_all("levels => levels.map(ol => [...ol.children].map(li => li.title))")
    on_page = [
        (heading.inner_text().split()[1], sentence)
        for heading, steps in zip(page.locator("#moves h3").all(), page.locator("#moves ol").all(), strict=True)
        for sentence in steps.locator(".step").all_inner_texts()
    ]
    in_terminal = re.findall(r"\d\. Level (\d) \(.*?\): (.*)", printed)
    for steps in (on_page, in_terminal, steps_in_csv(table.read_text("utf-8-sig"))):
        assert (len(steps), carried_out(current, steps)) == (4, drawn)


@pytest.mark.parametrize("width", [360, 1200])
@pytest.mark.parametrize(("size", "levels"), [(12, 3), (400, 5)])
def test_the_planogram_is_to_scale_and_legible_at_any_size(show, size, levels, width):
    problem, evaluation = shuffled(size, levels)
    page, products = show(shelf_page(problem, evaluation), width), {p.id: p for p in problem.products}
    page.locator("details").evaluate_all("all => all.forEach(details => details.open = true)")
    lifted = [STEP.fullmatch(sentence)[1] for _, sentence in steps_in_csv(shelf_csv(problem, evaluation))]
    for picture, order in (("#current", problem.current_order), ("#shelf", evaluation.shelf)):
        parts = [part.locator("li").evaluate_all(BOXES) for part in page.locator(f"{picture} .fixture").all()]
        boxes = [box for part in parts for box in part]
        scales = [box["width"] / float(products[box["id"]].width * products[box["id"]].facings) for box in boxes]
        assert max(scales) == pytest.approx(min(scales), rel=0.01)
        # Middles that tie may be a fraction of a pixel apart, so the height breaks ties as a slight slant.
        met = [sorted(part, key=lambda box: box["x"] + box["width"] / 2 + box["y"] / 1500) for part in parts]
        assert tuple(box["id"] for part in met for box in part) == order
        assert min(box["width"] for box in boxes) > 14
        assert min(box["size"] for box in boxes) > 10
        assert {box["move"]: box["id"] for box in boxes if box["move"]} == dict(enumerate(lifted, start=1))
        assert len({box["colour"] for box in boxes}) == len({product.brand for product in problem.products})
    assert page.locator("#planograms .entrance").count() == 4


def test_on_paper_each_part_says_which_shelf_it_shows(show):
    page = show(shelf_page(*shuffled(40, 4)))
    page.emulate_media(media="print")
    for picture, name in (("#current", "Current shelf"), ("#shelf", "This shelf")):
        assert {text.split(",")[0] for text in page.locator(f"{picture} h3").all_inner_texts()} == {name}


def test_names_stay_text_on_a_planogram(show):
    names = ['"><img src=x>', "<script>document.title=1</script>", "W" * 300]
    products = [{"id": name, "name": name, "brand": name, "profit": 1} for name in names]
    problem = Problem(products, [], current_levels=[names])
    page = show(shelf_page(problem, evaluate(problem, names[::-1])), 360)
    assert page.locator("img, script").count() == 0
    assert page.locator("#shelf .name").all_text_contents() == names[::-1]
