"""Minimises lost profit by core-guided MaxSAT: OLL, with stratification, weight-aware core extraction and hardening.

A *loss literal* has a weight, which is the profit lost when the literal is true. The search assumes that all loss
literals are false. If that is unsatisfiable, some literal in the solver's unsatisfiable *core* must be true, so the
lower bound rises by the least weight in the core. That weight is subtracted from each literal of the core, and given to
a new literal that means "at least two of the core are true".

Every shelf loses at least the bound plus the weights of its true literals, so each intermediate bound is valid. Weights
are Python integers and are never passed to a solver, so their size does not matter.
"""

from collections.abc import Sequence
from contextlib import closing

from shelflist.encodings.encoding import Encoding, encode
from shelflist.model.reduced import Reduced, places_in
from shelflist.solver.engines.interface import Engine, Link

_SHRINKING_CONFLICTS = 1000
_LARGEST_CORE_TO_SHRINK = 200


def minimise(engine_type: type[Engine], reduced: Reduced, link: Link, seed: int) -> None:
    """Searches for the product order that loses the least profit, and sends each order and bound found to `link`."""
    encoding = encode(reduced)
    with closing(engine_type(encoding.formula.variables, seed)) as engine:
        engine.add(encoding.clauses())
        _Search(engine, encoding, reduced, link).run()


class _Search:
    def __init__(self, engine: Engine, encoding: Encoding, reduced: Reduced, link: Link) -> None:
        self._engine, self._ordering, self._reduced, self._link = engine, encoding.ordering, reduced, link
        self._bound = 0
        self._weights = dict(encoding.formula.losses)
        self._counts: dict[int, tuple[tuple[int, ...], int]] = {}
        """Maps each literal that means "at least `count` of `literals` are true" to its `literals` and `count`."""
        self._count_literals: dict[tuple[tuple[int, ...], int], int] = {}
        self._unrelaxed: list[tuple[list[int], int]] = []
        self._hint: Sequence[int] | None = None

    def run(self) -> None:
        stratum = max(self._weights.values(), default=0) + 1
        while self._bound < (ceiling := self._link.ceiling()):
            self._harden(ceiling - self._bound)
            self._follow_hint()
            heavy = [literal for literal, weight in self._weights.items() if weight >= stratum]
            heavy.sort(key=self._weights.__getitem__)
            if self._engine.solve([-literal for literal in reversed(heavy)]):
                self._link.offer(self._reduced.order_from(self._ordering.order(self._engine.model())))
                if self._unrelaxed:
                    self._relax()
                elif lighter := [weight for weight in self._weights.values() if weight < stratum]:
                    stratum = (max(lighter) + 1) // 2
                elif self._link.ceiling() > self._bound:
                    raise RuntimeError("the solver's model loses more than its formula says")
            elif core := self._shrunk(self._engine.core()):
                self._pay_for([-assumption for assumption in core])
                self._link.prove(min(self._bound, ceiling))
            else:
                break  # No order is left below the ceiling.
        self._link.prove(ceiling)

    def _harden(self, slack: int) -> None:
        """Adds a clause that makes a literal false, for each literal whose weight (cost) is at least `slack`.

        `slack` is the loss to beat minus the lower bound, so a solution in which such a literal is true is no
        improvement.
        """
        too_heavy = [literal for literal, weight in self._weights.items() if weight >= slack]
        self._engine.add([-literal] for literal in too_heavy)
        for literal in too_heavy:
            del self._weights[literal]

    def _follow_hint(self) -> None:
        """Sets the SAT solver's preferred values to match the best product order that any method has found."""
        hint = self._link.hint()
        if hint is not None and hint is not self._hint:
            self._hint, place = hint, places_in(self._reduced.walk(hint))
            self._engine.prefer([v if place[a] < place[b] else -v for v, a, b in self._ordering.pairs()])

    def _shrunk(self, core: list[int]) -> list[int]:
        """Drops from an unsatisfiable core the assumptions that a short solver call shows to be needless."""
        if not 1 < len(core) <= _LARGEST_CORE_TO_SHRINK:
            return core
        untested = sorted(core, key=lambda assumption: self._weights[-assumption], reverse=True)
        needed: list[int] = []
        while untested and len(needed) + len(untested) > 1:
            candidate = untested.pop()
            if self._engine.solve(needed + untested, _SHRINKING_CONFLICTS) is False:
                smaller = set(self._engine.core())
                needed, untested = [a for a in needed if a in smaller], [a for a in untested if a in smaller]
            else:
                needed.append(candidate)
        return needed + untested

    def _pay_for(self, core: list[int]) -> None:
        """Raises the lower bound by the least weight in an unsatisfiable core, since one of its literals is true.

        The same amount is subtracted from the weight of each literal in the core.
        """
        weight = min(self._weights[literal] for literal in core)
        self._bound += weight
        for literal in core:
            self._weights[literal] -= weight
            if not self._weights[literal]:
                del self._weights[literal]
        self._engine.add([core])
        self._unrelaxed.append((core, weight))

    def _relax(self) -> None:
        """For each unsatisfiable core found since the last call, adds the literal "at least two of the core are true".

        The new literal costs the weight by which that core raised the bound. If the core contains an earlier literal
        "at least k of S", that weight is also added to "at least k + 1 of S". Delaying this step keeps the cores small.
        """
        for core, weight in self._unrelaxed:
            self._charge(tuple(core), 2, weight)
            for literal in core:
                if literal in self._counts:
                    literals, count = self._counts[literal]
                    self._charge(literals, count + 1, weight)
        self._unrelaxed = []

    def _charge(self, literals: tuple[int, ...], count: int, weight: int) -> None:
        if count <= len(literals):
            if (literals, count) not in self._count_literals:
                self._count_literals[literals, count] = self._engine.at_least(literals, count)
            literal = self._count_literals[literals, count]
            self._counts[literal] = literals, count
            self._weights[literal] = self._weights.get(literal, 0) + weight
