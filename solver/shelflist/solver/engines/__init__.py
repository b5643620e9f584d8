"""The complete engines. They run in worker processes, which are killed when time runs out."""

from importlib import import_module

from shelflist.solver.engines.interface import Engine

_ENGINES = {"pysat": ("pysat_engine", "PySatEngine", "CadicalEngine"), "z3": ("z3_engine", "Z3Engine", "Z3Engine")}
"""The module, its class for many short calls, and its class for one long one."""


def load_engine(name: str, *, for_one_formula: bool = False) -> type[Engine]:
    """Imports an engine by its name, so that a process loads only the solver that it runs."""
    module, *classes = _ENGINES[name]
    return getattr(import_module(f"{__name__}.{module}"), classes[for_one_formula])  # type: ignore[no-any-return]
