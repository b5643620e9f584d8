"""The whole way through the page in Chromium, checked against the command line."""

import csv
import json
import re
import shlex
import shutil
import subprocess
from decimal import Decimal

from axe_playwright_python.sync_playwright import Axe

from running_server import ENVIRONMENT, PROGRAMS, ROOT
from shelflist.report.words import money

PEACH, STRAWBERRY, BIG_TUB = "00104", "00102", "00112"
WIDTHS = {"result": [1280, 360], "what-if": [1280, 360]}
"""The steps that show other things on a phone than on a laptop."""
TODAY = [["00102", "00104", "00103", "00106", "00109", "00111"], ["00101", "00107", "00105", "00110"]]
TODAY.append(["00112", "00114", "00108", "00113"])


def run_printed(text, folder):
    words = shlex.split(text.replace("\\\n", " "))
    done = subprocess.run(
        [PROGRAMS / words[0], *words[1:]], cwd=folder, env=ENVIRONMENT, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def signed(amount):
    return money(Decimal(amount), signed=True)


def model_gain(result):
    return signed(Decimal(result["profit"]) - Decimal(result["current_profit"]))


def after_the_steps(path):
    """Follows the spreadsheet's sentences from today's shelf, as staff would."""
    shelf, place = [list(level) for level in TODAY], r"bay 1, level (\d), place (\d)"
    for row in csv.DictReader(path.read_text("utf-8-sig").splitlines()):
        for level, at in re.findall(f"(?:out of|from) {place}", row["instruction"]):
            shelf[int(level) - 1][int(at) - 1] = None
        for product, level, at in re.findall(rf"(?:Move|Put) [^(]*\((\d+)\).* (?:to|in) {place}", row["instruction"]):
            assert shelf[int(level) - 1][int(at) - 1] is None
            shelf[int(level) - 1][int(at) - 1] = product
    return shelf


def test_from_two_files_to_the_downloads(visit, tmp_path):
    listed = (ROOT / "examples/products.csv").read_text().replace("Unit margin", "What we keep")
    (tmp_path / "our list.csv").write_text(listed)
    shutil.copy(ROOT / "examples/purchases.csv", tmp_path / "log.csv")
    user = visit()
    opened_early = user.tab.query_selector("#file-purchases")  # Its dialog may be open while the list is still read.
    user.upload("products", tmp_path / "our list.csv")
    opened_early.set_input_files(tmp_path / "log.csv")
    user.wait()
    assert "error to mend" in user.text("#summary")
    user.select("[aria-label='Role of What we keep']", "profit")
    assert "Ready: 14 products and 240 households" in user.text("#summary")

    user.plan()
    assert user.text("#what-moves .answer") == "Change 6 of 14 spots"
    user.click("[aria-label^='Plan for 4 changes']")
    assert user.text("#what-moves .answer") == "Change 4 of 14 spots"
    user.go("what-if")
    planned, planned_gain = user.shelf(), user.text("#model-gain")
    assert planned[0][:2] == [STRAWBERRY, PEACH]

    user.hold_over(PEACH, BIG_TUB)
    assert user.spot(BIG_TUB).get_attribute("aria-disabled") == "true"
    assert user.text("#bubble") == "Plain 1 kg is too tall: 19, where there is room for 16."
    user.tab.mouse.up()
    user.tab.wait_for_selector(".spot[aria-pressed]", state="detached")
    assert user.shelf() == planned

    user.hold_over(PEACH, STRAWBERRY)
    previewed = user.text("#model-gain")
    assert user.spot(STRAWBERRY).get_attribute("data-change") == user.text("#difference") != "0.00"
    user.tab.mouse.up()
    user.wait_for_swap()
    by_hand = user.shelf()
    assert by_hand == [[PEACH, STRAWBERRY, *planned[0][2:]], *planned[1:]]
    assert (user.text("#model-gain"), user.text("#planned-gain")) == (previewed, planned_gain)

    user.click("#pin")
    user.click("#plan-again")
    around_the_pin, gain_around_the_pin = user.shelf(), user.text("#model-gain")
    assert (around_the_pin[0][0], user.text("#changes")) == (PEACH, "4 changes")
    user.go("result")
    gain, its_range, other_scans = user.text("#gain"), user.text(".range.plan"), user.text("#what-gain dl")
    warnings = user.tab.locator("#answers .warning").all_inner_texts()
    user.go("take-away")
    assert all(text in user.text("#summary") for text in [*warnings, "sways 10%" if gain[0] == "+" else gain])
    repeated = run_printed(user.tab.text_content("#plan-command") + " --shelves-only --json", tmp_path)
    estimate, low, high = (signed(repeated["held_out_gain"][name]) for name in ("estimate", "low", "high"))
    assert gain == estimate or repeated["verdict"] != "gain"
    assert f"({low} to {high})" in its_range
    assert all(signed(repeated["by_scan"][scan]) in other_scans for scan in ("ends", "eye"))
    assert model_gain(repeated) == gain_around_the_pin
    product_after = {spot["was"]: spot["product"] for spot in repeated["spots"]}
    assert [[product_after[was] for was in level] for level in TODAY] == around_the_pin
    assert after_the_steps(user.download("steps", tmp_path)) == around_the_pin

    user.go("what-if")
    user.click("#undo")
    user.tab.reload()
    user.wait()
    assert (user.shelf(), user.spot(PEACH).get_attribute("data-pin")) == (by_hand, "yours")
    user.go("take-away")
    assert after_the_steps(user.download("steps", tmp_path)) == by_hand
    report = user.download("report", tmp_path).read_text()
    assert f"changed by hand. Its gain in the model, {previewed}, is not tested" in report
    user.download("problem", tmp_path)
    evaluated = run_printed(user.tab.text_content("#evaluate-command"), tmp_path)
    assert (model_gain(evaluated), evaluated["broken_constraints"]) == (previewed, [])

    user.go("what-if")
    user.click("#redo")
    assert user.shelf() == around_the_pin


def test_the_keyboard_swaps_pins_and_undoes(visit, page):
    page.plan_example()
    user = visit("what-if")
    planned, press = user.shelf(), user.tab.keyboard.press
    user.tab.focus("#plan-again")
    for key in "Tab", "Enter", "ArrowDown", "ArrowDown":
        press(key)
    user.tab.wait_for_selector("#announcer:text('Plain 1 kg is too tall')", state="attached")
    for key in "ArrowUp", "ArrowUp", "ArrowRight", "Enter":
        press(key)
    user.wait_for_swap()
    assert user.shelf()[0][:2] == [PEACH, STRAWBERRY]
    press("p")
    user.wait()
    assert user.spot(STRAWBERRY).get_attribute("aria-label").endswith("level 1, place 2, pinned")
    for key in "ArrowLeft", "Space", "ArrowRight", "Enter":
        press(key)
    user.tab.wait_for_selector("#bubble:text('pinned')")
    for key in "Escape", "Control+z", "Control+z":
        press(key)
    user.wait()
    assert user.shelf() == planned
    press("Control+Shift+Z")
    user.wait()
    assert user.shelf()[0][:2] == [PEACH, STRAWBERRY]


def test_a_finger_swaps_by_two_taps_or_by_a_drag(visit, page):
    page.plan_example()
    user = visit("what-if", 390, 844, has_touch=True, is_mobile=True)
    planned = user.shelf()
    user.spot(PEACH).tap()
    user.spot(STRAWBERRY).tap()
    user.wait_for_swap()
    assert user.shelf()[0][:2] == [PEACH, STRAWBERRY]

    user.touch("touchStart", PEACH)
    user.touch("touchMove", STRAWBERRY)
    user.tab.wait_for_selector("#score.preview")
    user.touch("touchEnd")
    user.tab.wait_for_selector("#hint:text('This is the plan')")
    assert user.shelf() == planned


def test_pins_that_need_more_changes_than_the_cap_lose_nothing(visit):
    user = visit()
    user.click("text=Try the example")
    user.go("plan")
    user.enter("#max_changes", "a few")
    assert '"a few"' in user.text("#max_changes-hint")
    user.enter("#max_changes", "0")
    user.plan()
    user.go("what-if")
    user.click(f".spot[data-id='{PEACH}']")
    user.spot(STRAWBERRY).click()
    user.wait_for_swap()
    user.click("#pin")
    user.click("#plan-again")
    assert "bring Peach 150 g to where the pins say, with at most 0 changes" in user.text("#notices")
    user.click("text=Allow 2 changes")
    assert (user.shelf()[0][:2], user.text("#difference")) == ([PEACH, STRAWBERRY], "0.00")


def test_every_step_fits_a_phone_and_axe_finds_nothing_serious(visit, page):
    user, axe = visit(), Axe()

    def check(*widths):
        for width in widths:
            user.tab.set_viewport_size({"width": width, "height": 900})
            violations = axe.run(user.tab).response["violations"]
            serious = [each for each in violations if each["impact"] in ("serious", "critical")]
            assert [(each["id"], node["html"]) for each in serious for node in each["nodes"]] == []
        user.tab.set_viewport_size({"width": 360, "height": 900})
        assert user.tab.evaluate("document.documentElement.scrollWidth") <= 360

    check(1280)
    page.plan_example()
    user.go("tables")
    for step in "tables", "plan", "take-away", "result", "what-if":
        user.go(step)
        check(*WIDTHS.get(step, [1280]))
    user.spot(PEACH).click()
    user.tab.wait_for_selector(".spot[aria-disabled]")
    check(1280)
