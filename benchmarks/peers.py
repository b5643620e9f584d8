"""Runs CP-SAT, HiGHS or z3 on a model from formulations.py: peers.py SOLVER MODEL.json SECONDS.

It needs the packages in peers-requirements.txt, and prints a JSON line for each bound and each solution. The times
exclude loading the model. They also exclude extending the model's hint (starting values for some variables) to all
variables.
"""

import json
import math
import os
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any


class Reporter:
    """Prints a solver's bounds and solutions as JSON lines, with the seconds since the reporter was made."""

    def __init__(self, model: dict[str, Any]) -> None:
        self._decisions, self._began, self._bound = model["decisions"], time.perf_counter(), 0

    def _print(self, **event: object) -> None:
        print(json.dumps({"seconds": time.perf_counter() - self._began, **event}), flush=True)

    def bound(self, loss: float) -> None:
        """Rounds a lower bound on the objective up to an integer, allowing for floating-point error.

        Prints the bound if it is the best so far.
        """
        if math.isfinite(loss) and (whole := math.ceil(loss - 1e-6 * max(1, min(abs(loss), 1e5)))) > self._bound:
            self._bound = whole
            self._print(bound=whole)

    def solution(self, is_true: Callable[[int], object]) -> None:
        self._print(true=[variable for variable in self._decisions if is_true(variable)])


def _exactly_one(members: list[int], total: int | None) -> list[int]:
    """Rewrites "the sum of `members` equals `total`" as a list of literals of which exactly one must be true.

    `total` is a literal, which counts as 0 or 1. None stands for the constant 1.
    """
    return [*members, -total] if total else members


def cpsat(model: dict[str, Any], seconds: float) -> None:
    from ortools.sat.python import cp_model

    built = cp_model.CpModel()
    variables = [built.new_bool_var("") for _ in range(model["variables"] + 1)]

    def literal(number: int) -> Any:
        return variables[number] if number > 0 else ~variables[-number]

    for clause in model["clauses"]:
        built.add_bool_or(map(literal, clause))
    for members, total in model["sums"]:
        built.add_exactly_one(map(literal, _exactly_one(members, total)))
    for terms, most in model["limits"]:
        built.add(sum(weight * literal(number) for number, weight in terms) <= most)
    built.minimize(sum(weight * literal(number) for number, weight in model["losses"]))
    if model["hint"]:
        fixed, completer = built.clone(), cp_model.CpSolver()
        fixed.add_bool_and(map(literal, model["hint"]))
        completer.solve(fixed)
        for variable, value in zip(variables, completer.response_proto.solution, strict=True):
            built.add_hint(variable, value)
    solver, report = cp_model.CpSolver(), Reporter(model)
    # Eight workers enable CP-SAT's whole portfolio of strategies, which beats one worker per core even on few cores.
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, max(8, os.cpu_count() or 1)
    solver.best_bound_callback = report.bound

    class OnSolution(cp_model.CpSolverSolutionCallback):  # type: ignore[misc]
        def on_solution_callback(self) -> None:
            values = list(self.response_proto.solution)
            report.solution(values.__getitem__)

    if solver.solve(built, OnSolution()) in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        report.bound(solver.best_objective_bound)


def highs(model: dict[str, Any], seconds: float) -> None:
    import highspy

    def new_solver() -> Any:
        solver = highspy.Highs()
        for option, value in {"output_flag": False, "mip_rel_gap": 0.0, "mip_abs_gap": 0.999}.items():
            solver.setOptionValue(option, value)
        return solver

    solver, count = new_solver(), model["variables"] + 1
    costs = [0.0] * count
    for number, weight in model["losses"]:
        costs[abs(number)] += math.copysign(weight, number)
    solver.addVars(count, [0] * count, [1] * count)
    solver.changeColsCost(count, list(range(count)), costs)
    solver.changeColsIntegrality(count, list(range(count)), [highspy.HighsVarType.kInteger] * count)
    solver.changeObjectiveOffset(sum(weight for number, weight in model["losses"] if number < 0))
    inequalities = [(clause, highspy.kHighsInf) for clause in model["clauses"]]
    inequalities += [(_exactly_one(members, total), 0) for members, total in model["sums"]]
    lower, starts, columns, values = [], [], list[int](), []
    for literals, _ in inequalities:
        lower.append(1 - sum(number < 0 for number in literals))
        starts.append(len(columns))
        columns += map(abs, literals)
        values += [math.copysign(1, number) for number in literals]
    upper = [low + room for low, (_, room) in zip(lower, inequalities, strict=True)]
    statuses = [solver.addRows(len(inequalities), lower, upper, len(columns), starts, columns, values)]
    for terms, most in model["limits"]:
        room = most - sum(weight for number, weight in terms if number < 0)
        columns, values = [abs(number) for number, _ in terms], [math.copysign(w, number) for number, w in terms]
        statuses.append(solver.addRow(-highspy.kHighsInf, room, len(terms), columns, values))
    if highspy.HighsStatus.kError in statuses:
        sys.exit("HiGHS refused a row")
    if model["hint"]:
        completer, hinted = new_solver(), [float(number > 0) for number in model["hint"]]
        completer.passModel(solver.getLp())
        completer.changeColsBounds(len(hinted), list(map(abs, model["hint"])), hinted, hinted)
        completer.run()
        solver.setSolution(completer.getSolution())
    solver.setOptionValue("time_limit", seconds)
    report = Reporter(model)

    def on_solution(event: Any) -> None:
        found = list(event.data_out.mip_solution)
        report.solution(lambda variable: found[variable] > 0.5)

    solver.cbMipImprovingSolution.subscribe(on_solution)
    solver.cbMipInterrupt.subscribe(lambda event: report.bound(event.data_out.mip_dual_bound))
    solver.run()
    report.bound(solver.getInfo().mip_dual_bound)
    if solver.getSolution().value_valid:
        found = list(solver.getSolution().col_value)
        report.solution(lambda variable: found[variable] > 0.5)


def z3_optimize(model: dict[str, Any], seconds: float) -> None:
    import z3

    def term(number: int) -> str:
        return f"x{number}" if number > 0 else f"(not x{-number})"

    lines = [f"(declare-const x{variable} Bool)" for variable in range(1, model["variables"] + 1)]
    lines += [f"(assert (or {' '.join(map(term, clause))}))" for clause in model["clauses"]]
    for members, total in model["sums"]:
        literals = _exactly_one(members, total)
        lines.append(f"(assert ((_ pbeq 1{' 1' * len(literals)}) {' '.join(map(term, literals))}))")
    for terms, most in model["limits"]:
        counted, weights = zip(*terms, strict=True)
        lines.append(f"(assert ((_ pble {most} {' '.join(map(str, weights))}) {' '.join(map(term, counted))}))")
    solver = z3.Optimize()
    solver.from_string("\n".join(lines))
    objective = None
    for number, weight in model["losses"]:
        objective = solver.add_soft(z3.Bool(f"x{-number}") if number < 0 else z3.Not(z3.Bool(f"x{number}")), weight)
    # It gets no hint: with initial values it can run far past its timeout, and then reports nothing.
    solver.set("timeout", int(1000 * seconds))
    report = Reporter(model)
    solver.check()
    if objective is not None:
        report.bound(objective.lower().as_long())
    try:
        text = " ".join(solver.model().sexpr().split())
    except z3.Z3Exception:
        return  # Time ran out before z3 had any model.
    true = {int(part.split()[0]) for part in text.split("(define-fun x")[1:] if "Bool true" in part}
    if text or not model["decisions"]:
        report.solution(true.__contains__)


if __name__ == "__main__":
    solve = {"CP-SAT": cpsat, "HiGHS": highs, "z3": z3_optimize}[sys.argv[1]]
    solve(json.loads(Path(sys.argv[2]).read_text()), float(sys.argv[3]))
