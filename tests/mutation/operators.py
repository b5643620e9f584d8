"""Defines kinds of wrong edit that Cosmic Ray lacks, and that are typical of a false bound."""

from collections.abc import Callable, Iterator
from typing import Any

from cosmic_ray.operators.operator import Operator
from parso.python.tree import Keyword

_OPPOSITES = {"min": "max", "max": "min", "any": "all", "all": "any", "+=": "-=", "-=": "+="}


class _Rewrite(Operator):
    def __init__(self, rewrite: Callable[[Any], str | None]) -> None:
        """Takes a function that returns the text to put in a syntax node's place, or None to leave the node."""
        self._rewrite = rewrite

    def mutation_positions(self, node: Any) -> Iterator[tuple[Any, Any]]:
        if self._rewrite(node) is not None:
            yield node.start_pos, node.end_pos

    def mutate(self, node: Any, index: int) -> Any:
        return Keyword(self._rewrite(node), node.start_pos, node.get_first_leaf().prefix)

    @classmethod
    def examples(cls) -> tuple[()]:
        return ()


def _opposite(node: Any) -> str | None:
    return _OPPOSITES.get(node.value) if node.type in ("name", "operator") else None


def _without_effect(node: Any) -> str | None:
    """Returns "pass" for a call, a deletion, or a store to an attribute or item outside `__init__`."""
    if node.parent is None or node.parent.type != "simple_stmt":
        return None
    stores = node.type == "expr_stmt" and node.children[0].type == "atom_expr"
    if stores and node.search_ancestor("funcdef").name.value == "__init__":
        return None
    return "pass" if stores or node.type in ("atom_expr", "del_stmt") else None


def _without_starred(node: Any) -> str | None:
    return "*()" if node.type == "star_expr" and node.parent.type == "testlist_comp" else None


OWN_OPERATORS = [_Rewrite(rewrite) for rewrite in (_opposite, _without_effect, _without_starred)]
