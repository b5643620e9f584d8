"""Makes the certificate for a solver's result: builds trees of case splits, writes them out, and runs the checker."""

import gzip
import json
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import nullcontext
from decimal import Decimal
from pathlib import Path
from typing import Any

from shelflist.checker import verify as checker
from shelflist.model import Decision, Options, Problem, Solution
from shelflist.model.bulk import collection_paused
from shelflist.model.money import to_integer
from shelflist.model.reduction import reduce_problem
from shelflist.model.writing import whole_file
from shelflist.solver.certificates.parts import Task, conflict_task, constrained_task, free_tasks
from shelflist.solver.certificates.programme import Programme
from shelflist.solver.certificates.tree import Tree
from shelflist.solver.search.clock import Clock, Stop
from shelflist.solver.session import Session
from shelflist.solver.split import split

_PLACES = 18
_GROWING_SHARE = 0.55
"""The fraction of the time limit that may go to finding the proof. The rest is ample for writing and checking it."""
_UNCONSTRAINED_SHARE = 0.15
"""The fraction of the time limit that may go to solving the problem without levels or constraints.

That solution guides the proof.
"""
_TURN_SECONDS = 0.05
_MOST_STORED_NUMBERS = 30_000_000
"""The proof stops growing once it stores this many numbers: about 400 MB of memory, and half as much in the file."""


def make_certificate(
    problem: Problem, result: Solution | Decision, path: Path, time_limit: float, stop: Stop | None
) -> Decimal | None:
    """Writes a certificate for `result` to `path`, and returns the upper bound on the profit that it proves.

    Returns None if the certificate proves instead that no shelf obeys the constraints.
    """
    started = time.monotonic()
    with collection_paused():
        stated = checker.Problem(problem.to_dict())
        clock = Clock(started + _GROWING_SHARE * time_limit, stop)
        if result.conflict is not None and not stated.is_fixture:
            trees = _grown(stated, [conflict_task(stated, result.conflict)], 1, None, clock)
            if trees and trees[0].better_order:
                _check_against(stated, result, trees[0].better_order)
        else:
            trees = _trees_of_bound(problem, stated, result, clock, _UNCONSTRAINED_SHARE * time_limit)
        shelf = None if stated.is_fixture else result.shelf
        return _write(stated, _steps(stated, shelf, trees), result, path)


def _trees_of_bound(
    problem: Problem, stated: checker.Problem, result: Solution | Decision, clock: Clock, search_seconds: float
) -> list[Tree]:
    """Returns branch-and-bound proof trees that together prove `result.upper_bound`, or less if time runs out.

    For a problem with several levels, they prove instead the bound for its products on one level without constraints.
    The list is empty if there is no bound, or if it is just the profit of every buyer's most profitable option.
    """
    bound, shelf = result.upper_bound, result.shelf
    unconstrained = problem
    if stated.is_fixture:
        unconstrained = Problem(problem.products, problem.buyers)
        free = Session(unconstrained).solve(Options(time_limit=search_seconds), stop=clock.stop)
        bound, shelf = free.upper_bound, free.shelf
    if bound is None:
        return []
    loss = stated.ideal - to_integer(bound, _PLACES)
    if loss <= 0:
        return []

    cost = result.constraint_cost if isinstance(result, Solution) else None
    tasks = []
    if not stated.constraints or (cost and cost.unconstrained_upper_bound <= bound):
        components = _components(unconstrained, stated)
        tasks = free_tasks(stated, components)
    if stated.constraints and len(tasks) < 2:  # Leaving the constraints out pays only if the problem then splits.
        components, tasks = [list(range(stated.size))], [constrained_task(stated)]
    if len(tasks) > 1 and shelf is None:  # A good shelf shows how much each part can be made to lose.
        shelf = Session(unconstrained).solve(Options(time_limit=search_seconds), stop=clock.stop).shelf
    place = None if shelf is None else stated.places_on(list(shelf))
    trees = _grown(stated, tasks, loss, place, clock)

    if not stated.is_fixture and any(tree.better_order for tree in trees):
        better = {tree.task.products[0]: tree.better_order for tree in trees}
        kept = place or dict.fromkeys(range(stated.size), 0)
        order = [p for each in components for p in better.get(each[0]) or sorted(each, key=kept.__getitem__)]
        _check_against(stated, result, order)
    return trees


def _components(problem: Problem, stated: checker.Problem) -> list[list[int]]:
    """Returns the sets of products that can be ordered independently, in their order on the shelf from the left.

    A product is given by its index in the problem file.
    """
    reduction = reduce_problem(problem)
    pieces = ([piece] if isinstance(piece, int) else piece.products for piece in split(reduction.reduced))
    return [[stated.number[reduction.ids[product]] for product in piece] for piece in pieces]


def _grown(
    stated: checker.Problem, tasks: Sequence[Task], loss: int, place: dict[int, int] | None, clock: Clock
) -> list[Tree]:
    """Grows a branch-and-bound proof tree for each task, in turns, until their bounds add up to `loss`.

    A *loss* is profit short of the ideal, in which every buyer takes her most profitable option. Growth also ends when
    time or memory runs out. `place` maps each product to its place on a good shelf, or is None if no shelf is known. No
    tree is asked to prove more than its buyers lose on that shelf, and a task with nothing to prove gets no tree.
    """
    trees, building = [], clock.within(clock.left / 2)
    for task in sorted(tasks, key=lambda task: len(task.choices)):
        goal = loss if place is None else min(loss, task.loss_on(stated, place))
        if goal and not building.over:
            trees.append(Tree(Programme(stated, task, building), goal))

    growing = {tree: tree.grow() for tree in trees}
    proved = sum(tree.bound for tree in trees)
    stored = 0
    while growing:
        for tree, rounds in list(growing.items()):
            proved, stored, turn = proved - tree.bound, stored - tree.stored_numbers, clock.within(_TURN_SECONDS)
            tree.goal = min(tree.goal, max(tree.bound, loss - proved))
            for _ in rounds:
                tree.must_stop = clock.over or stored + tree.stored_numbers > _MOST_STORED_NUMBERS
                if turn.left <= 0:
                    break
            else:
                del growing[tree]
            proved, stored = proved + tree.bound, stored + tree.stored_numbers
    return trees


def _check_against(stated: checker.Problem, result: Solution | Decision, order: list[int]) -> None:
    """Raises RuntimeError if the shelf `order` obeys the constraints although `result` says that no shelf can.

    It also raises if that shelf obeys them and earns more than `result.upper_bound`.
    """
    ids = list(stated.number)
    shelf = [ids[product] for product in order]
    try:
        profit = stated.profit_of(shelf)
    except checker.Refused:
        return  # The part was too large for all its constraints, and so proves a weaker bound.
    if result.conflict is not None or (
        result.upper_bound is not None and profit > to_integer(result.upper_bound, _PLACES)
    ):
        raise RuntimeError(
            f"internal error: the solver's answer is wrong, since this shelf obeys the constraints and earns"
            f" {checker.money_text(profit)}: {json.dumps(shelf, ensure_ascii=False)}"
        )


def _steps(stated: checker.Problem, shelf: Sequence[str] | None, trees: list[Tree]) -> Iterator[list[Any]]:
    yield checker.HEADER
    if shelf is not None:
        yield ["shelf", shelf]
    yield from (["cap", kind, stated.caps[kind]] for tree in trees for kind in sorted(tree.task.caps))
    bound, has_shelves = stated.ideal, True
    for tree in trees:
        if loss := tree.bound:
            yield ["part", loss, [choice.buyer for choice in tree.task.choices], tree.task.blocks]
            yield from tree.steps(loss)
            bound, has_shelves = bound - loss, bool(tree.task.choices)
    yield ["end", checker.money_text(bound) if has_shelves else None]


def _write(
    stated: checker.Problem, steps: Iterable[list[Any]], result: Solution | Decision, path: Path
) -> Decimal | None:
    """Writes the proof's steps to `path`, and returns the upper bound on the profit that the checker derives from them.

    Returns None if the steps prove that the constraints conflict. The checker reads each line as it is written, and the
    file appears only if the checker accepts every line.
    """
    encode = json.JSONEncoder(ensure_ascii=False, check_circular=False, separators=(",", ":")).encode
    is_zipped = path.name.lower().endswith(".gz")
    with whole_file(path) as raw, gzip.GzipFile("", "wb", 2, raw, 0) if is_zipped else nullcontext(raw) as file:

        def written() -> Iterator[bytes]:
            for step in steps:
                line = f"{encode(step)}\n".encode()
                file.write(line)
                yield line

        try:
            verdict = checker.verify(stated, written())
        except checker.Refused as error:
            raise RuntimeError(f"internal error: the checker refuses the certificate at {error}") from None
        bound = Decimal(verdict["upper_bound"]) if "upper_bound" in verdict else None
        if result.profit is not None and (
            bound is None or bound < result.profit or Decimal(verdict.get("profit", result.profit)) != result.profit
        ):
            raise RuntimeError(
                f"internal error: the solver's shelf earns {result.profit}, but the checker finds {verdict}"
            )
    return bound
