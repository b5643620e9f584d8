import csv
import json
import re
from decimal import Decimal

from shelflist.chain import Settings, summary, write_summary


def line(store, estimate, margin, *, moves=5, till=1000, category="Tea"):
    verdict = "gain" if estimate > margin else "unclear"
    return {
        "id": store,
        "store": store,
        "category": category,
        "status": "feasible",
        "shelf": list("abcdefghij"),
        "current_profit": str(till),
        "moves": moves,
        "scan": "ends",
        "by_scan": {},
        "report": f"reports/{store}.html",
        "held_out_gain": {"estimate": str(estimate), "low": str(estimate - margin), "high": str(estimate + margin)},
        "till": {"profit": str(till), "households": 50},
        "verdict": verdict,
        "advice": "reset" if verdict == "gain" else "keep",
    }


def summarised(folder, lines, wanted=None):
    (folder / "plans.jsonl").write_text("".join(json.dumps(each) + "\n" for each in lines))
    ranking = write_summary(folder, Settings(), wanted or len(lines))
    with (folder / "summary.csv").open(encoding="utf-8-sig", newline="") as file:
        return ranking, list(csv.DictReader(file))


def test_resets_are_ranked_by_gain_for_each_product_moved_and_totalled(tmp_path):
    swapped = line("swapped", 90, 1) | {"spots": [{}], "changes": 9, "moves": 1}
    failed = {"id": "x", "store": "failed", "category": "Tea", "error": "no sales", "invalid": True}
    lines = [failed, line("thin", 5, 9), line("laborious", 100, 1, moves=20), swapped, line("quick", 40, 1, moves=2)]
    ranking, rows = summarised(tmp_path, lines)
    assert [(row["rank"], row["store"], row["advice"]) for row in rows] == [
        ("1", "quick", "reset"),
        ("2", "swapped", "reset"),
        ("3", "laborious", "reset"),
        ("", "thin", "keep"),
        ("", "failed", "no plan"),
    ]
    resets, everything = ranking.resets(), ranking.all_plans()
    assert (resets.plans, resets.moved, round(resets.gain.estimate)) == (3, 31, 230)
    assert (everything.plans, everything.gain.estimate) == (4, 235)
    assert round(everything.gain.high - 235, 4) == round(Decimal(9**2 + 3).sqrt(), 4)
    assert rows[-1]["remark"] == "no sales"


def test_a_thin_logs_lucky_estimate_does_not_come_first(tmp_path):
    usual = [line(f"usual {n}", 18 + n % 5, 6) for n in range(20)]
    ranking, rows = summarised(tmp_path, [line("lucky", 45, 44, till=300), line("solid", 36, 6), *usual])
    assert (rows[0]["store"], rows[-1]["store"]) == ("solid", "lucky")
    assert (rows[-1]["held_out_gain"], Decimal(rows[-1]["expected_gain"]) < 12) == ("45", True)
    assert abs(ranking.resets().gain.estimate - sum(Decimal(row["expected_gain"]) for row in rows)) < 0.001


def test_a_category_with_few_stores_borrows_from_the_others(tmp_path):
    usual = [line(f"usual {n}", 18 + n % 5, 6) for n in range(20)]
    _, rows = summarised(tmp_path, [line("lucky", 45, 44, till=300, category="Rare"), *usual])
    assert rows[-1]["store"] == "lucky"


def test_the_page_says_what_another_scan_would_cost_and_what_was_doubtful(tmp_path):
    by_scan = {"by_scan": {"ends": "20", "centre": "-70", "eye": "-70"}}
    lines = [line("a", 20, 3) | by_scan, line("b", 20, 3) | by_scan, line("kept", 1, 3) | by_scan]
    _, rows = summarised(tmp_path, lines)
    assert [(row["gain_if_eye"], row["products_moved"]) for row in rows] == [("-70", "5"), ("-70", "5"), ("-70", "")]
    write_summary(tmp_path, Settings(), 3, ["log.csv: the product list has no rows for <West>"])
    page = (tmp_path / "index.html").read_text("utf-8")
    assert page.count("the resets bring −140.00 instead, and 2 of 2 would lose money") == 1
    assert "no rows for &lt;West&gt;" in page


def test_a_long_index_runs_over_pages_that_link_to_every_report(tmp_path, monkeypatch):
    monkeypatch.setattr(summary, "ROWS_ON_A_PAGE", 4)
    summarised(tmp_path, [line(f"s{n}", n, 3) for n in range(10)], wanted=12)
    pages = [(tmp_path / name).read_text("utf-8") for name in ("index.html", "index-2.html", "index-3.html")]
    assert sorted(re.findall(r'href="reports/s(\d)', "".join(pages))) == list("0123456789")
    assert 'href="index-3.html"' in pages[0]
    assert "2 of 12 plans to go" in pages[0]
