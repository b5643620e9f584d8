"""Finds the best shelf by SAT calls whose formula itself demands a minimum profit, which the paper calls R.

The formula states the demand as "the loss (profit short of the ideal) is below a *ceiling*". Each solution lowers the
ceiling to that solution's loss. Once the formula is unsatisfiable, the ceiling is a proved lower bound on the loss. No
bound is proved before that last call.

A `decide` query starts with the ceiling one above the largest loss that still earns R, so the first call answers it.
"""

from collections.abc import Callable
from contextlib import closing

from shelflist.encodings.counting import binary_at_most, binary_sum
from shelflist.encodings.encoding import Encoding, encode
from shelflist.model.reduced import Reduced
from shelflist.solver.engines.interface import Engine, Link


def minimise_by_clauses(engine_type: type[Engine], reduced: Reduced, link: Link, seed: int) -> None:
    """Minimises lost profit by SAT, with an adder circuit that sums the loss and clauses that cap the binary sum."""
    encoding = encode(reduced)
    digits = binary_sum(encoding.formula, encoding.formula.losses)
    with closing(engine_type(encoding.formula.variables, seed)) as engine:
        _tighten(engine, encoding, reduced, link, lambda most: engine.add(binary_at_most(digits, most)))


def minimise_by_pseudo_boolean(reduced: Reduced, link: Link, seed: int) -> None:
    """Minimises lost profit with z3, whose native pseudo-Boolean inequalities cap the total loss."""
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
