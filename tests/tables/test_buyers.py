import pytest

from shelflist.model import InvalidInput


@pytest.mark.parametrize(
    "table",
    [
        "Segment;Accepts;% of shoppers\nA;k1;75\nB;k2 k3;25",
        "Zielgruppe;Produkte;Anteil\nA;K1;75 %\nZwischensumme;;75 %\nB;k2 k3;25 %\nSumme;;100 %",
        "Type;From;Size;Accepts;Respondents\nFamily;Leeds;large;k1;75\nSingle;York;small;k2|k3;25",
    ],
)
def test_weights_are_read_under_their_usual_headers(tables, table):
    assert [(buyer.accepts, buyer.weight) for buyer in tables.buyers(table)] == [(("k1",), 75), (("k2", "k3"), 25)]


def test_percentages_do_not_mix_with_counts(tables):
    with pytest.raises(InvalidInput, match=r"row 4.*not in percent"):
        tables.buyers("accepts,weight\nk1,50%\nk2,30%\nk3,0.2")


def test_numbers_that_may_be_weights_are_pointed_out(tables):
    tables.buyers("accepts,panel base\nk1,50")
    assert '--column weight="panel base"' in tables.warnings


def test_words_that_may_be_sides_are_pointed_out(tables):
    tables.buyers("accepts,door\nk1,left\nk2,right")
    assert '--column side="door"' in tables.warnings


def test_a_misspelt_rule_is_still_an_error(tables):
    with pytest.raises(InvalidInput, match='did you mean "rational"'):
        tables.buyers("rule,ranking\nrationel,k1")
