"""Fills in the Jinja templates that lie beside this file."""

from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import Any

from jinja2 import Environment, FunctionLoader, StrictUndefined

from shelflist.model.text import harmless
from shelflist.report import moves, words
from shelflist.report.words import Figures


def render(template: str, facts: Mapping[str, Any], figures: Figures = words.USUAL) -> str:
    return harmless(environment(figures).get_template(template).render(facts), keep_lines=True)


@cache
def environment(figures: Figures = words.USUAL) -> Environment:
    """Returns the Jinja environment for the report. It escapes every value, and a missing value is an error."""
    made = Environment(
        loader=FunctionLoader(lambda name: files(__package__).joinpath(name).read_text("utf-8")),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    made.filters.update(amount=words.amount, money=figures.money, units=figures.units)
    made.globals.update(words=words, moves=moves, figures=figures)
    return made
