"""Holds a Boolean formula for any solver. As in DIMACS, variables count from 1, and the literal -v negates v."""

from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Protocol, TypeAlias

Clause: TypeAlias = Sequence[int]
Model: TypeAlias = Container[int]
"""A solver's assignment, given as the variables that are true."""


class Clauses(Protocol):
    """A store for a formula's clauses, such as a list or a temporary file."""

    def append(self, clause: Clause, /) -> None: ...

    def __len__(self) -> int: ...

    def __iter__(self) -> Iterator[Clause]: ...


@dataclass
class Formula:
    """A weighted MaxSAT formula: hard clauses, and a cost for some literals. A solver minimises the total cost."""

    variables: int = 0
    clauses: Clauses = field(default_factory=list[Clause])
    losses: dict[int, int] = field(default_factory=dict)
    """What each literal costs when it is true."""

    def new_variable(self) -> int:
        self.variables += 1
        return self.variables

    def add(self, *literals: int) -> None:
        """Adds the clause that at least one of the literals is true."""
        self.clauses.append(literals)

    @cached_property
    def true(self) -> int:
        """A literal that always holds."""
        variable = self.new_variable()
        self.add(variable)
        return variable

    def contradict(self) -> None:
        """Makes the formula unsatisfiable. It avoids the empty clause, which some solvers and formats refuse."""
        self.add(-self.true)

    def equate(self, a: int, b: int) -> None:
        self.add(-a, b)
        self.add(a, -b)

    def charge(self, literal: int, weight: int) -> None:
        """Adds `weight` to what the literal costs when it is true."""
        self.losses[literal] = self.losses.get(literal, 0) + weight

    def conjunction(self, literals: Sequence[int]) -> int:
        """Returns a literal that is true exactly when all of `literals` are."""
        if len(literals) == 1:
            return literals[0]
        result = self.new_variable()
        self.add(result, *(-literal for literal in literals))
        for literal in literals:
            self.add(-result, literal)
        return result
