from shelflist.chain import Settings, borrowing
from shelflist.chain.borrowing import Lenders
from shelflist.chain.running import job_of
from shelflist.model import evaluate
from shelflist.tables import Chain, Reading


def two_stores(folder):
    """South stocks no `d`, and lists the others in another order. Its two households buy `a` with `b`."""
    listed = [("North", product) for product in "abcd"] + [("South", product) for product in "cba"]
    (folder / "products.csv").write_text("store,product_id,profit\n" + "".join(f"{s},{p},0.5\n" for s, p in listed))
    baskets = [("North", f"n{number}", "bccd" if number % 2 else "ad") for number in range(60)]
    baskets += [("South", "s1", "ab"), ("South", "s2", "ab"), ("South", "s3", "c")]
    rows = (f"{store},{household},{product}\n" for store, household, products in baskets for product in products)
    (folder / "log.csv").write_text("store,household,product_id\n" + "".join(rows))
    return Chain(folder / "products.csv", [folder / "log.csv"], Reading(levels=None))


def category_of(chain, store):
    return job_of(chain.part(store, ""), Settings(), Lenders(chain)).category


def borrowed_by(chain, store):
    category = category_of(chain, store)
    ids = [product.id for product in category.shelf.products]
    return [{ids[number]: units for number, units in bought.items()} for bought in category.other_stores]


def test_a_store_borrows_only_other_stores_choices_among_its_own_products(tmp_path):
    chain = two_stores(tmp_path)
    assert borrowed_by(chain, "South") == [{"b": 1, "c": 2}] * 30
    assert borrowed_by(chain, "North") == [{"a": 1, "b": 1}] * 2


def test_the_sample_is_bounded(tmp_path, monkeypatch):
    monkeypatch.setattr(borrowing, "_HOUSEHOLDS", 20)
    monkeypatch.setattr(borrowing, "_FEWEST_FROM_A_STORE", 1)
    assert 0 < len(borrowed_by(two_stores(tmp_path), "South")) <= 10


def test_borrowed_households_outvote_a_thin_log_but_leave_its_till(tmp_path):
    south = category_of(two_stores(tmp_path), "South")
    problem = south.problem(Settings().assumptions)
    weights = {frozenset(buyer.accepts): buyer.weight for buyer in problem.buyers if buyer.accepts}
    assert weights[frozenset("bc")] > 2 * weights[frozenset("ab")]
    assert round(evaluate(problem, ["a", "b", "c"]).profit, 4) == 2.5
