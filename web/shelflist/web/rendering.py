"""Filling in the page's templates, which may use the report's."""

from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import Any

from jinja2 import Environment, FunctionLoader

from shelflist.model.text import harmless
from shelflist.report import templates


def render(template: str, facts: Mapping[str, Any]) -> str:
    return harmless(_environment().get_template(template).render(facts), keep_lines=True)


@cache
def _environment() -> Environment:
    """It escapes every value and has the same filters as the report's."""
    return templates.environment().overlay(loader=FunctionLoader(_source))


def _source(name: str) -> str:
    """The content security policy forbids inline styles, so they travel as data, and the page's script sets them."""
    own = files(__package__).joinpath("templates", name)
    file = own if own.is_file() else files("shelflist.report").joinpath(name)
    return file.read_text("utf-8").replace(' style="', ' data-style="')
