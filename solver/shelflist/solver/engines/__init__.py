"""The SAT engines, PySAT and z3, and the searches that use them. They run in child processes that can be killed.

Start with `interface.py`, which says what an engine offers. `core_guided.py` and `threshold.py` are two ways to find
the most profitable shelf with an engine, and `jobs.py` runs either way in a child process.
"""

from importlib import import_module

from shelflist.solver.engines.interface import Engine

_ENGINES = {"pysat": ("pysat_engine", "PySatEngine", "CadicalEngine"), "z3": ("z3_engine", "Z3Engine", "Z3Engine")}
"""For each engine's name: its module, the class for many short solver calls, and the class for one long call."""


def load_engine(name: str, *, for_one_formula: bool = False) -> type[Engine]:
    """Imports and returns the class of the SAT engine `name`, so that a process loads only the solver that it runs.

    `for_one_formula` selects the class that suits one long solver call rather than many short ones.
    """
    module_name, for_short_calls, for_long_call = _ENGINES[name]
    module = import_module(f"{__name__}.{module_name}")
    engine: type[Engine] = getattr(module, for_long_call if for_one_formula else for_short_calls)
    return engine
