"""The complete engines. They run in worker processes, which are killed when time runs out."""

from importlib import import_module

from shelflist.solver.engines.interface import Engine

_ENGINES = {"pysat": ("pysat_engine", "PySatEngine"), "z3": ("z3_engine", "Z3Engine")}


def load_engine(name: str) -> type[Engine]:
    module, engine = _ENGINES[name]
    return getattr(import_module(f"{__name__}.{module}"), engine)  # type: ignore[no-any-return]
