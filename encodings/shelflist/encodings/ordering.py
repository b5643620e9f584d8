"""Makes the variables for "a stands left of b", and the transitivity clauses that keep them free of cycles.

A pair of products gets a variable only when the encoding asks for it. These pairs are the edges of a graph, which is
made chordal by minimum-degree elimination. An oriented chordal graph with no cyclic triangle has no cycle at all, so
transitivity is stated only on the graph's triangles, not on all triples of products.
"""

import heapq
from collections.abc import Iterator

from shelflist.encodings.counting import unary_count
from shelflist.encodings.formula import Clause, Formula, Model


class Ordering:
    """The variables of a formula that say which of two products comes first. Each is made when it is first needed."""

    def __init__(self, formula: Formula, size: int) -> None:
        self.size = size
        self._formula = formula
        self._before: list[dict[int, int]] = [{} for _ in range(size)]
        self._eliminated: list[tuple[int, list[int]]] = []
        self._ladders: dict[int, list[int]] = {}

    def before(self, a: int, b: int) -> int:
        """Returns the literal for "a stands left of b"."""
        if b not in self._before[a]:
            variable = self._formula.new_variable()
            self._before[min(a, b)][max(a, b)], self._before[max(a, b)][min(a, b)] = variable, -variable
        return self._before[a][b]

    def met_before(self, a: int, b: int, from_left: bool) -> int:
        """Returns the literal for "a buyer from this side meets a before b"."""
        return self.before(a, b) if from_left else self.before(b, a)

    def ladder(self, product: int) -> list[int]:
        """Returns a list of literals, in which entry t is true when the product stands at place t or further right.

        Places count from 0. The list ends with an extra entry that is always false. The shelf must have a single level.
        """
        if product not in self._ladders:
            on_its_left = [self.before(other, product) for other in range(self.size) if other != product]
            true = self._formula.true
            self._ladders[product] = [true, *unary_count(self._formula, on_its_left), -true]
        return self._ladders[product]

    def pairs(self) -> Iterator[tuple[int, int, int]]:
        """Yields (variable, a, b) for each order variable, which is true when product a stands left of product b."""
        for a, literals in enumerate(self._before):
            yield from ((literal, a, b) for b, literal in literals.items() if literal > 0)

    def complete(self) -> None:
        """Adds the extra "a stands left of b" variables that `transitivity` needs.

        They make a graph chordal: the graph with an edge for each pair of products that has a variable. Call this once,
        after all the other variables of this ordering have been made.
        """
        neighbours = {product: set(others) for product, others in enumerate(self._before)}
        queue = sorted((len(others), product) for product, others in neighbours.items())
        while queue:
            degree, product = heapq.heappop(queue)
            if product not in neighbours or degree != len(neighbours[product]):
                continue
            clique = neighbours.pop(product)
            self._eliminated.append((product, sorted(clique)))
            for a in clique:
                neighbours[a].discard(product)
                for b in clique - neighbours[a] - {a}:
                    self.before(a, b)
                    neighbours[a].add(b)
                heapq.heappush(queue, (len(neighbours[a]), a))

    @property
    def transitivity_count(self) -> int:
        return sum(len(clique) * (len(clique) - 1) for _, clique in self._eliminated)

    def transitivity(self) -> Iterator[Clause]:
        """Yields two clauses for each three products whose pairs all have variables, to forbid a cycle either way.

        These clauses usually outnumber all others, so they are generated on demand and not stored.
        """
        for product, clique in self._eliminated:
            from_product = self._before[product]
            for index, a in enumerate(clique):
                to_a, from_a = from_product[a], self._before[a]
                for b in clique[:index]:
                    a_to_b, to_b = from_a[b], from_product[b]
                    yield -to_a, -a_to_b, to_b
                    yield to_a, a_to_b, -to_b

    def order(self, model: Model) -> list[int]:
        """Returns the products from left to right, in an order that agrees with the solver's assignment `model`."""
        right_of: list[list[int]] = [[] for _ in range(self.size)]
        waiting_for = [0] * self.size
        for variable, a, b in self.pairs():
            left, right = (a, b) if variable in model else (b, a)
            right_of[left].append(right)
            waiting_for[right] += 1
        order = [product for product in range(self.size) if not waiting_for[product]]
        for product in order:
            for right in right_of[product]:
                waiting_for[right] -= 1
                if not waiting_for[right]:
                    order.append(right)
        if len(order) < self.size:
            raise ValueError("the model's order variables form a cycle")
        return order
