import pickle
import random

import pytest

from shelflist.model import InvalidInput
from shelflist.tables import Chain, import_stores, read_each_store, read_store

LIST = """store,category,sku,profit,level,position
North,Tea,t1,1,1,1
North,Tea,t2,2,1,2
North,Jam,j1,3,1,1
North,Jam,j2,4,2,1
South,Tea,t2,2.5,1,1
South,Tea,t1,1,1,2
South,jam,j1,3,1,1
"""
LOG = "store,customer,sku,qty\nNorth,g,t1,2\nNorth,g,j2,1\nNorth,h,t2,1\nNorth,,t2,4\nSouth,g,t1,1\nSouth,i,j1,3\n"


def chain(tables, products=LIST, log=LOG, **how):
    return Chain(tables.path(products), tables.path(log), tables.reading(levels=None), **{"per_category": True, **how})


def failed(parts):
    return {(part.store, part.category): str(part.error) for part in parts if part.error}


def test_each_store_and_category_gets_its_own_planogram_and_sales(tables):
    parts = chain(tables)
    assert parts.keys == [("North", "Jam"), ("North", "Tea"), ("South", "Jam"), ("South", "Tea")]
    assert [part.listed.current_levels for part in parts] == [
        (("j1",), ("j2",)),
        (("t1", "t2"),),
        (("j1",),),
        (("t2", "t1"),),
    ]
    assert [part.sales.units for part in parts] == [(0, 1), (2, 5), (3,), (0, 1)]
    north, south = parts.part("North", "Tea"), parts.part("South", "Tea")
    assert (north.sales.households, south.listed.products[0].profit) == ([{0: 2}, {1: 1}], 2.5)
    assert pickle.loads(pickle.dumps(north)) == north


@pytest.mark.parametrize("seed", range(5))
def test_a_part_is_what_reading_it_alone_gives(tables, seed):
    rng = random.Random(seed)
    log = "store,customer,sku,qty,status\n"
    log += "".join(f"{store},z,{product},99,Paid\n" for store in ("North", "South") for product in ("t1", "j1"))
    for _ in range(200):
        sale = ",".join(map(rng.choice, (["North", "South"], ["", *"ghijklmnopq"], ["t1", "t2", "j1", "j2", "tv"])))
        log += f"{sale},{rng.choice([2, 3, 4, 5, 6, -1, -4])},{rng.choice(['Paid'] * 5 + ['Void', 'Refund'])}\n"
    for part in chain(tables, log=log):
        reading = tables.reading(levels=None, where={"category": part.category})
        listed, sales = read_store(tables.path(LIST), tables.path(log), reading, store=part.store)
        assert (part.listed, part.listed.planogram, part.sales.units) == (listed, listed.planogram, sales.units)
        ours, alone = ([list(each.items()) for each in own.households] for own in (part.sales, sales))
        assert ours == alone


def test_a_list_without_stores_holds_for_every_store_of_the_log(tables):
    products = "category,sku,profit\nTea,t1,1\nTea,t2,1\nJam,j1,1\nJam,j2,1\n"
    assert chain(tables, products, per_category=False).keys == [("North", ""), ("South", "")]
    whole = chain(tables, products, per_store=False)
    assert [(part.store, part.category, part.sales.units) for part in whole] == [
        ("", "Jam", (3, 1)),
        ("", "Tea", (3, 5)),
    ]
    assert chain(tables, per_store=False, store="South").keys == [("South", "Jam"), ("South", "Tea")]


@pytest.mark.parametrize(
    ("products", "log", "message"),
    [
        (LIST.replace("t2,2.5,1,1", "t2,2.5,1,2"), LOG, 'row 7, column "position"'),
        (LIST.replace("South,Tea,t1,1", "South,Tea,t1,"), LOG, 'row 7, column "profit": is empty'),
        (LIST.replace("South,Tea,t2", "South,Tea,"), LOG, 'row 6, column "sku": is empty'),
        (LIST, LOG + "South,g,t2,two\n", 'row 8, column "qty": "two" is not a number'),
        (LIST, LOG + "South,g,t2,4006381333931\n", "is it a barcode"),
        (LIST, LOG.replace("South,g,t1,1\n", ""), "no household's purchase"),
    ],
)
def test_a_mistake_costs_only_its_own_plan(tables, products, log, message):
    errors = failed(chain(tables, products, log))
    assert list(errors) == [("South", "Tea")]
    assert message in errors["South", "Tea"]


def test_stores_that_only_one_table_has_are_named(tables):
    parts = chain(tables, log=LOG.replace("South", "West").replace("North", "NORTH"))
    assert list(failed(parts)) == [("South", "Jam"), ("South", "Tea")]
    assert 'no rows for 1 of its stores: "West"' in tables.warnings


def test_exact_ids_keep_the_lists_stores_apart_too(tables):
    products, log = (tables.path(text.replace("North", "7").replace("South", "007")) for text in (LIST, LOG))
    reading = tables.reading(levels=None, exact_ids=True, where={"category": "tea"})
    assert {part.store: part.sales.units for part in Chain(products, log, reading)} == {"007": (0, 1), "7": (2, 5)}
    assert read_store(products, log, reading, store="007")[1].units == (0, 1)
    by_where = tables.reading(levels=None, exact_ids=True, where={"category": "tea", "store": "7"})
    assert Chain(products, log, by_where).keys == [("7", "")]


def test_a_parts_warnings_are_its_own(tables):
    parts = chain(tables)
    assert "--first-level" in " ".join(parts.part("North", "Jam").warnings)
    assert "--first-level" not in " ".join([*parts.part("North", "Tea").warnings, tables.warnings])


def test_a_list_with_stores_needs_one_to_be_chosen(tables):
    with pytest.raises(InvalidInput, match=r'"North" \(4\), "South" \(3\); choose one with --store'):
        tables.listed(LIST)
    with pytest.raises(InvalidInput, match='did you mean "South"'):
        tables.problem(LOG, LIST, store="Sout")
    with pytest.raises(InvalidInput, match="--column category=NAME"):
        chain(tables, "sku,profit\nt1,1")


def test_each_store_is_imported_with_its_own_list(tables):
    reading = tables.reading(levels=True, where={"category": "Tea"})
    problems = dict(import_stores(tables.path(LIST), tables.path(LOG), reading=reading))
    assert {store: each.current_levels for store, each in problems.items()} == {
        "North": (("t1", "t2"),),
        "South": (("t2", "t1"),),
    }


def test_stores_can_be_read_in_turn_with_or_without_their_own_lists(tables):
    def units(products):
        stores = read_each_store(tables.path(products), tables.path(LOG), tables.reading(where={"category": "Tea"}))
        return {sales.store: (listed.current_shelf, sales.units) for listed, sales in stores}

    assert units(LIST) == {"North": (("t1", "t2"), (2, 5)), "South": (("t2", "t1"), (0, 1))}
    assert units("sku,category,profit\nt1,Tea,1\n") == {"North": (None, (2,)), "South": (None, (1,))}
    with pytest.raises(InvalidInput, match='row 7, column "profit"'):
        units(LIST.replace("South,Tea,t1,1", "South,Tea,t1,"))


def test_the_tables_may_call_their_stores_differently(tables):
    products, log = LIST.replace("store", "Laden"), LOG.replace("store", "Haus")
    columns = {"products.store": "Laden", "store": "Haus"}
    problem = tables.problem(log, products, store="South", columns=columns, where={"category": "Tea"})
    assert problem.current_shelf == ("t2", "t1")
