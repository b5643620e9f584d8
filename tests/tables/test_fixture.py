from decimal import Decimal

import pytest

from shelflist.model import Constraint, InvalidInput
from shelflist.tables import import_buyers, import_stores

LEVELS = (("k2", "k1"), ("k3",))


def listing(header, *rows):
    return f"sku;profit;{header}\n" + "".join(f"k{number};1;{row}\n" for number, row in enumerate(rows, start=1))


@pytest.mark.parametrize(
    "header",
    [
        "Level;Position;Width;Facings",
        "Shelf #;Location ID;Product width (cm);Horizontal facings",
        "Fachboden;Platz;Breite mm;Frontstücke",
        "Niveau;Position sur le niveau;Largeur;Nb de facings",
        "Balda;Posición;Ancho;Frentes",
    ],
)
@pytest.mark.parametrize("levels", [True, None])
def test_a_fixture_is_read_under_its_usual_headers(tables, header, levels):
    listed = tables.listed(listing(header, "1;2;7,5;2", "1;1;10;1", "2;1;12;3"), levels=levels)
    assert (listed.current_levels, listed.current_shelf) == (LEVELS, None)
    assert [(product.width, product.facings) for product in listed.products] == [(7.5, 2), (10, 1), (12, 3)]
    assert 'assumed that level "1" is the top one' in tables.warnings


@pytest.mark.parametrize(
    ("table", "options"),
    [
        (listing("level;pos", "Shelf 9;2", "Shelf 9;1", "Shelf 10;1"), {}),
        (listing("level;pos", "A;2", "a;1", "B;1"), {}),
        (listing("level;pos", "Eye level;2", "eye;1", "Bottom;1"), {"first_level": "bottom"}),
        (listing("level;pos", "2;2", "2;1", "1;1"), {"first_level": "bottom"}),
        (listing("Shelf (from bottom);pos", "2;2", "2;1", "1;1"), {}),
        (listing("Fixel;Fixel Y;X", "2;120;30,5", "2;120;0", "1;10;0"), {}),
        (listing("Shelf Y;X", "1,2 m;30", "120 cm;0", "10 cm;0"), {}),
        (listing("Bay;Shelf;Position", "2;1;1", "1;1;1", "1;2;1"), {}),
    ],
)
def test_levels_are_listed_from_the_top_and_each_from_the_left(tables, table, options):
    assert tables.listed(table, levels=True, **options).current_levels == LEVELS


def test_without_positions_the_rows_give_the_order(tables):
    assert tables.listed(listing("level", "2", "1", "2"), levels=True).current_levels == (("k2",), ("k1", "k3"))
    assert "as listed" in tables.warnings


def test_widths_come_to_one_unit(tables):
    listed = tables.listed(listing("level;width (mm)", "1;75", "1;7.5 cm", "1;2 in"), levels=True)
    assert [product.width for product in listed.products] == [75, 75, Decimal("50.8")]


def test_a_pin_counts_along_its_level(tables):
    listed = tables.listed(listing("level;pos;pinned", "1;2;yes", "1;1;1", "2;1;1"), levels=True)
    assert listed.constraints == tuple(
        Constraint("position", (p,), at, at) for p, at in [("k1", 2), ("k2", 1), ("k3", 1)]
    )


def test_levels_are_read_only_when_asked_for(tables):
    listed = tables.listed(listing("level;pos;width", "1;2;5", "1;1;5", "2;3;5"))
    assert (listed.current_shelf, listed.current_levels, listed.products[0].width) == (("k2", "k1", "k3"), None, None)
    assert any("--levels" in note for note in tables.notes)
    assert tables.listed(listing("shelf;pos", "A2;2", "B2;1"), levels=None).current_shelf == ("k2", "k1")
    assert tables.listed(listing("level;pos", "Premium;2", "Value;1"), levels=None).current_shelf == ("k2", "k1")


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (listing("pos", "1"), "found no level"),
        (listing("level", "1", ""), 'row 3, column "level": is empty'),
        (listing("level", "1", "top"), 'row 3, column "level": "top" is a height'),
        (listing("level", "1", "end cap"), 'row 3, column "level": expected a number'),
        (listing("level;pos", "1;1", "2;1", "1;1"), 'row 4, column "pos": row 2 has position 1 too'),
        (listing("level", "A2", "B2"), 'row 3, column "level": expected a number'),
        (listing("level;pos", "1;1", "1;"), 'row 3, column "pos": is empty'),
        (listing("level;width", "1;3", "1;0"), 'row 3, column "width": a width is more than 0'),
        (listing("level;width", "1;3", "1;"), 'row 3, column "width": is empty'),
        (listing("level;width", "1;3 cm", "1;30"), "has no unit"),
        (listing("level;facings", "1;1", "1;1,5"), 'row 3, column "facings": expected a whole number'),
        (listing("level;pinned", "1;", "1;", "2;2"), "from 1 to 1 on its level"),
        (listing("level", "1") + "k1;1;2", 'row 3, column "sku": "k1" is already in row 2'),
    ],
)
def test_a_mistake_in_a_fixture_says_where(tables, table, message):
    with pytest.raises(InvalidInput, match=message):
        tables.listed(table, levels=True)


def test_every_importer_passes_the_fixture_on(tables):
    products, log = listing("level;pos;facings", "1;2;4", "1;1;1", "2;1;1"), "customer,store,sku\ng,A,k1\n"
    ((_, of_store),) = import_stores(tables.path(products), tables.path(log), reading=tables.reading(levels=True))
    of_buyers = import_buyers(tables.path(products), tables.path("accepts\nk1"), reading=tables.reading(levels=True))
    for problem in (tables.problem(log, products, levels=True), of_store, of_buyers):
        assert (problem.current_levels, problem.products[0].facings) == (LEVELS, 4)
