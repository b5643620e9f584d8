"""Fills in the page's templates, which may include the report's templates."""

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
    """Returns the page's Jinja environment, which escapes every value and has the same filters as the report's."""
    return templates.environment().overlay(loader=FunctionLoader(_source))


def _source(name: str) -> str:
    """Returns a template's text, with each `style` attribute renamed to `data-style`.

    The content security policy forbids inline styles, so the page's script applies them instead.
    """
    own = files(__package__).joinpath("templates", name)
    file = own if own.is_file() else files("shelflist.report").joinpath(name)
    return file.read_text("utf-8").replace(' style="', ' data-style="')
