"""Says whether a problem is polynomial or NP-hard by Yang and Dimitrov's theorems, and which buyers make it hard."""

from collections import defaultdict
from dataclasses import replace

from shelflist.model.parts import Buyer
from shelflist.model.phrases import listed
from shelflist.model.problem import Problem
from shelflist.model.reduction import Behaviour, Reduction, behaviour, reduce_problem
from shelflist.model.results import Classification
from shelflist.solver.split import Component, Layout, fast_path_solves, split

_RATIONAL, _SATISFICERS = "rational buyers", "satisficing buyers"
_ONE, _THREE, _MORE = (f"successive buyers with top cycles of {size}" for size in ("one", "three", "four or more"))
_THEOREMS = {
    # Kind of buyer: the theorem when all enter from one side, and when they enter from both.
    _RATIONAL: (1, 1),
    _SATISFICERS: (2, 3),
    _ONE: (5, 5),
    _THREE: (6, 4),
    _MORE: (7, 7),
}
_HARDNESS_THEOREMS = {3, 4, 7}


def classify(problem: Problem) -> Classification:
    reduction = reduce_problem(problem)
    number = {product: index for index, product in enumerate(reduction.ids)}
    behaviours = [behaviour(buyer, number, reduction.ids) for buyer in problem.buyers]
    kinds, theorems = _kinds_and_theorems(problem, behaviours)

    layout = split(reduction.reduced)
    sizes = sorted((len(piece.products) for piece in layout if isinstance(piece, Component)), reverse=True)
    obeyed = fast_path_solves(reduction.reduced, layout)
    hard_buyers = _hard_buyers(problem, reduction, behaviours, layout)
    hard_theorems = sorted(theorems & _HARDNESS_THEOREMS)
    cited = hard_theorems if sizes and hard_theorems else sorted(theorems)
    source = "Theorems" if len(cited) > 1 else "Theorem"
    words = f"{listed(kinds)} ({source} {listed(list(map(str, cited)))})" if kinds else "no buyers"
    if sizes:
        description = f"NP-hard: {words}. {len(hard_buyers):,} buyers want orders that conflict."
    elif not fast_path_solves(replace(reduction.reduced, restrictions=()), layout):
        description = f"NP-hard because of its levels, which cannot be met in the fast path's order. It has {words}."
    elif not obeyed:
        description = f"NP-hard because of its constraints, which the fast path's shelf breaks. It has {words}."
    elif hard_theorems:
        description = f"Polynomial: {words} are NP-hard in general, but one order suits all of these."
    else:
        description = f"Polynomial: {words}."
    return Classification(
        complexity="polynomial" if obeyed else "np-hard",
        description=description,
        theorems=tuple(cited),
        fast_path=obeyed,
        hard_buyers=hard_buyers,
        component_sizes=tuple(sizes),
    )


def _kinds_and_theorems(problem: Problem, behaviours: list[Behaviour]) -> tuple[list[str], set[int]]:
    """Returns a phrase for each kind of buyer in the problem, and the numbers of the theorems that cover those kinds.

    The theorems are those of Yang and Dimitrov's paper.
    """
    sides: defaultdict[str, set[str]] = defaultdict(set)
    directions = set()
    for buyer, (from_left, candidates, _) in zip(problem.buyers, behaviours, strict=True):
        kind = _kind(buyer, len(candidates))
        sides[kind].add(buyer.enters)
        if kind in (_SATISFICERS, _THREE):
            directions.add(from_left)
    theorems = {_THEOREMS[kind][len(entered) - 1] for kind, entered in sides.items()}
    kinds = [_described(kind, sides[kind]) for kind in _THEOREMS if kind in sides]
    # A top cycle of three acts as a satisficer from the other side, so two easy kinds can make a hard mixture.
    if len(directions) == 2 and theorems.isdisjoint({3, 4}):
        theorems = theorems - {2, 6} | {3}
        kinds[-1] += ", who together act as satisficers from both sides"
    return kinds, theorems


def _kind(buyer: Buyer, candidates: int) -> str:
    if buyer.rule == "successive":
        return {1: _ONE, 3: _THREE}.get(candidates, _MORE)
    return _RATIONAL if buyer.rule == "rational" else _SATISFICERS


def _described(kind: str, sides: set[str]) -> str:
    if kind in (_RATIONAL, _ONE):
        return kind
    if len(sides) == 2:
        return f"{kind} from both sides"
    return f"{kind} from the {min(sides)}"


def _hard_buyers(
    problem: Problem, reduction: Reduction, behaviours: list[Behaviour], layout: Layout
) -> tuple[int, ...]:
    """Returns the indexes of the buyers whose profit depends on the order inside one of the layout's components.

    A component is a set of products that `split` could not put in order without a search.
    """
    pieces = ([piece] if isinstance(piece, int) else piece.products for piece in layout)
    piece_of = {product: index for index, products in enumerate(pieces) for product in products}
    profits, hard = reduction.reduced.profits, []
    for index, (from_left, candidates, _) in enumerate(behaviours):
        first_met = min if from_left else max
        first_piece = first_met(map(piece_of.__getitem__, candidates))
        possible_profits = {profits[product] for product in candidates if piece_of[product] == first_piece}
        if problem.buyers[index].weight and len(possible_profits) > 1:
            hard.append(index)
    return tuple(hard)
