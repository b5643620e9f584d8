"""The step "Tables", and lists that are unlike the example."""

import random

from running_server import ROOT

EXAMPLE_LOG = ROOT / "examples/purchases.csv"
SCRIPT = '<img src=x onerror=window.ran=1><script>window.ran=1</script>" style="x\' {{7*7}}'


def written(path, *lines):
    path.write_text("\n".join(lines) + "\n")
    return path


def log_of(path, ids, households=60):
    rng = random.Random(0)
    return written(path, "household,product", *(f"h{n},{id}" for n in range(households) for id in rng.sample(ids, 3)))


def test_an_error_points_at_its_cell_and_the_choices_outlast_the_mended_file(visit, page, tmp_path):
    rows = ["SKU,Kept,Position,Category", "a,0.5,1,Tea", "b,lots,2,Tea", "c,0.2,3,Tea", "d,0.1,1,Jam"]
    user = visit()
    user.upload("products", written(tmp_path / "list.csv", *rows))
    user.upload("purchases", log_of(tmp_path / "log.csv", "abcd"))
    user.select("[aria-label='Role of Kept']", "profit")
    user.select("select[name=category]", "Tea")
    assert user.text(".remarks .error").startswith("Error Row 3, column “Kept”:")
    assert user.text("tbody td.error") == "lots"
    assert str(page.temporary_folder) not in user.tab.content()

    user.upload("products", written(tmp_path / "list.csv", *(row.replace("lots", "0.9") for row in rows)))
    assert "Ready: 3 products" in user.text("#summary")
    assert len(page.uploads()) == 2
    user.plan()
    user.go("take-away")
    assert "--column products.profit=Kept \\ --where category=Tea" in user.text("#plan-command")


def test_two_files_dropped_together_find_their_places_and_a_warning_stands_under_its_column(visit):
    listed = "SKU,Profit,Position\n" + "".join(f"001{n:02},0.{n + 10},bin-{n}x\n" for n in range(1, 15))
    user = visit()
    dropped = user.tab.evaluate_handle(
        """files => {
          const dropped = new DataTransfer();
          for (const [name, text] of files) dropped.items.add(new File([text], name));
          return dropped;
        }""",
        [["sales.csv", EXAMPLE_LOG.read_text()], ["range.csv", listed]],
    )
    user.tab.dispatch_event("h1", "drop", {"dataTransfer": dropped})
    user.wait()
    assert (user.text("#drop-products li bdi"), user.text("#drop-purchases li bdi")) == ("range.csv", "sales.csv")
    cells = user.tab.locator("#table-0 tfoot td").all_inner_texts()
    assert [cell.startswith("Warning") for cell in cells] == [False, False, False, True]

    assert "plan an order from scratch" in user.text("#summary")
    user.plan()
    assert user.tab.locator("#shelf .tiles li").count() == 14
    assert user.tab.locator("nav a[href=what-if]").count() == 0
    user.go("take-away")
    assert "--scan" not in user.text("#plan-command")


def test_a_warning_offers_what_its_option_would_do(visit, tmp_path):
    listed = (ROOT / "examples/products.csv").read_text().replace("Unit margin", "Margin").replace(" (from top)", "")
    user = visit()
    user.upload("products", written(tmp_path / "list.csv", listed))
    assert user.tab.locator("tfoot .warning").count() == 2
    user.click("text=“Margin” is: Profit per unit")
    user.click("text=Level 1: The bottom one")
    assert user.tab.locator("tfoot .warning").count() == 0
    assert user.tab.input_value("#setting-first-level") == "bottom"


def test_replacing_one_table_keeps_the_other_and_marks_the_plan_as_outdated(page):
    page.plan_example()
    page.request("PUT", "uploads/products?name=new.csv", (ROOT / "examples/products.csv").read_bytes())
    assert "Ready: 14 products" in page.when_idle("tables")
    assert "have changed since this plan was made" in page.when_idle("result")


def test_a_product_named_as_a_script_stays_a_name(visit, tmp_path):
    quoted = '"' + SCRIPT.replace('"', '""') + '"'
    rows = [f"{id},{quoted},{quoted},0.{place},{place},{quoted}" for place, id in enumerate("abcd", start=1)]
    user = visit()
    user.upload(
        "products",
        written(tmp_path / "<img src=x onerror=ran=1>.csv", f"SKU,Name,Brand,Profit,Position,{quoted}", *rows),
    )
    user.upload("purchases", log_of(tmp_path / "log.csv", "abcd"))
    user.plan()
    user.go("what-if")
    user.hold_over("a", "d")
    assert user.text("#ghost") == f"{SCRIPT} (a)"
    user.tab.mouse.up()
    user.wait_for_swap()
    user.click("#pin")
    assert (user.tab.text_content("#board .name"), user.text("#pins li")) == (SCRIPT, f"{SCRIPT} (a)")
    for step in "tables", "plan", "result", "what-if", "take-away":
        user.go(step)
        assert user.tab.locator("main img, main script").count() == 0
    assert user.tab.evaluate("window.ran") is None
    assert "<script" not in user.download("report", tmp_path).read_text()


def test_a_long_search_shows_its_best_shelf_and_stops_and_a_resting_finger_drags_on_its_wide_shelf(visit, tmp_path):
    ids = [f"p{number}" for number in range(120)]
    rows = (f"{id},0.{10 + 37 * n % 89},{n // 30 + 1},{n % 30 + 1}" for n, id in enumerate(ids))
    user = visit(width=800, has_touch=True)
    user.upload("products", written(tmp_path / "list.csv", "SKU,Profit,Level,Position", *rows))
    user.upload("purchases", log_of(tmp_path / "log.csv", ids, households=600))
    user.go("plan")
    user.click("input[value=ends]")
    user.click(".segments >> text=Any")
    user.click("#assumed summary")
    user.enter("#time_limit", "1000")
    user.tab.click("#make-plan")
    user.tab.wait_for_selector("#best-so-far .handled")
    user.click("#stop")
    assert "You stopped this search early" in user.text("#notices")
    user.go("what-if")
    user.tab.fill("#find", "p119")
    user.tab.press("#find", "Enter")
    assert user.text("#pin") == "Pin p119"

    level = next(level for level in user.shelf() if "p119" in level)
    neighbour = level[abs(level.index("p119") - 1)]
    user.touch("touchStart", "p119")
    user.tab.wait_for_selector("#ghost:not([hidden])")
    user.touch("touchMove", neighbour)
    user.tab.wait_for_selector("#score.preview")
    user.touch("touchEnd")
    user.wait_for_swap()
    assert user.text("#hint") == f"Swapped p119 and {neighbour}."


def test_a_large_planogram_has_a_button_for_each_bay_that_counts_its_changes(visit, tmp_path):
    ids = [f"p{number}" for number in range(36)]
    # Only the first bay's products differ in profit, and the others are too wide to change spots with them.
    rows = [f"{id},0.{10 + 37 * n % 89},1,{n // 6 + 1},{n % 6 + 1},5" for n, id in enumerate(ids[:18])]
    rows += [f"{id},0.50,2,{n // 6 + 1},{n % 6 + 1},20" for n, id in enumerate(ids[18:])]
    user = visit()
    user.upload("products", written(tmp_path / "list.csv", "SKU,Profit,Bay,Level,Position,Width", *rows))
    user.upload("purchases", log_of(tmp_path / "log.csv", ids[:18]))
    user.plan()
    user.go("what-if")
    labels = user.tab.eval_on_selector_all("#bay-buttons button", "all => all.map(each => each.ariaLabel)")
    assert labels == ["Bay 1, 6 changes", "Bay 2, 0 changes"]
