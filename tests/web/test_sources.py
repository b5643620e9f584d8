"""What the user says about her tables means the same to the page and to the command line that it prints."""

from dataclasses import replace

import click
import pytest

from shelflist.cli.table_options import dialect_options
from shelflist.tables import Choice, Reading, TableReport
from shelflist.web.sources import SETTINGS, Sources

TYPED = {"vat": "19", "sheet": "Week 1\n\n Week 2", "anonymous": "0\nGuest", "real-household": "9999"}
TABLE = TableReport(
    "products",
    "list.csv",
    header=("SKU", "Cost", "Cost", "none", "Price"),
    roles=("id", "cost", "price"),
    choices=(Choice("id", 0, ""), Choice("price", 4, "")),
)


def as_the_command_line_reads(sources):
    @click.command()
    @dialect_options
    def read(dialect):
        with dialect.reading(levels=None) as reading:
            return reading

    return read([word for option in sources.arguments() for word in option], standalone_mode=False)


def comparable(reading):
    lists = {name: list(getattr(reading, name)) for name in ("sheets", "anonymous", "real_households")}
    return replace(reading, note=Reading.note, progress=Reading.progress, **lists)


@pytest.mark.parametrize("flag", [*SETTINGS, "category"])
def test_each_setting_reads_as_its_option_does(flag):
    for value in (flag in SETTINGS and SETTINGS[flag].menu) or [TYPED.get(flag, "Tea = good")]:
        sources = Sources().with_setting(flag, value).with_role(TABLE, 2, "case_cost")
        assert comparable(sources.reading()) == comparable(as_the_command_line_reads(sources))


def test_a_column_has_one_role_and_a_role_one_column():
    sources = Sources().with_role(TABLE, 1, "cost").with_role(TABLE, 3, "case_cost")
    assert sources.columns == {"products.case_cost": "#4"}
    assert sources.with_role(TABLE, 3, "id").with_role(TABLE, 4, "").columns == {
        "products.id": "#4",
        "products.price": "",
    }
