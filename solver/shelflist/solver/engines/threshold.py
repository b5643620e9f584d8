"""Puts the minimum profit R into the SAT formula itself, as the demand that the loss be below a ceiling.

Each model lowers the ceiling to its own loss, which raises R. When there is no model, the ceiling is proved. A decision
starts with the ceiling just past what R allows, so it takes one call. Nothing is proved before the last call.
"""

from collections.abc import Callable
from contextlib import closing

from shelflist.encodings.counting import binary_at_most, binary_sum
from shelflist.encodings.encoding import Encoding, encode
from shelflist.model.reduced import Reduced
from shelflist.solver.engines.interface import Engine, Link


def minimise_by_clauses(engine_type: type[Engine], reduced: Reduced, link: Link, seed: int) -> None:
    """Searches for the least loss with a circuit that sums it in binary, and clauses that limit the sum's digits."""
    encoding = encode(reduced)
    digits = binary_sum(encoding.formula, encoding.formula.losses)
    with closing(engine_type(encoding.formula.variables, seed)) as engine:
        _tighten(engine, encoding, reduced, link, lambda most: engine.add(binary_at_most(digits, most)))


def minimise_by_pseudo_boolean(reduced: Reduced, link: Link, seed: int) -> None:
    """Searches for the least loss with z3, whose own pseudo-Boolean inequalities limit the sum."""
    from shelflist.solver.engines.z3_engine import Z3Engine  # A process loads only the solver that it runs.

    encoding = encode(reduced)
    with closing(Z3Engine(encoding.formula.variables, seed)) as engine:
        _tighten(engine, encoding, reduced, link, lambda most: engine.at_most(encoding.formula.losses, most))


def _tighten(
    engine: Engine, encoding: Encoding, reduced: Reduced, link: Link, limit_loss: Callable[[int], None]
) -> None:
    engine.add(encoding.clauses())
    while (ceiling := link.ceiling()) > 0:
        limit_loss(ceiling - 1)
        if not engine.solve([]):
            break
        link.offer(reduced.order_from(encoding.ordering.order(engine.model())))
        if link.ceiling() >= ceiling:
            raise RuntimeError("the solver's model loses more than its formula says")
    link.prove(ceiling)
