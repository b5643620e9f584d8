"""Runs kernels from their source as plain Python, with every index and every stored integer checked.

That is far too slow for a search. It lets tests call a kernel's C methods directly, and lets `make mutants` edit them.
"""

import builtins
import sys
from contextlib import nullcontext
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType, SimpleNamespace

_KERNELS = "shelflist.solver.kernels"
_FOLDER = Path(find_spec(_KERNELS).origin).parent


class Pointer:
    def __init__(self, numbers, offset=0):
        self._numbers, self._offset = numbers, offset

    def __add__(self, offset):
        return Pointer(self._numbers, self._offset + offset)

    def __getitem__(self, index):
        assert self._offset + index >= 0
        return self._numbers[self._offset + index]

    def __setitem__(self, index, value):
        assert self._offset + index >= 0
        self._numbers[self._offset + index] = value


_CYTHON = SimpleNamespace(
    **dict.fromkeys(("int", "longlong", "ulonglong", "bint"), int),
    **dict.fromkeys(("float", "double"), float),
    p_float=Pointer,
    nogil=nullcontext(),
    cast=lambda kind, value: kind(value),
)
_MACHINE = SimpleNamespace(
    **dict.fromkeys(("chars", "ints", "longs", "floats"), Pointer),
    INFINITE=2**62,
    MULTIPLIER_BUDGET=2**60,
    overshoot=None,
)


def kernel(name):
    """Returns the kernel of this name as a plain Python module, which `make mutants` knows as `interpreted.<name>`."""
    full_name = f"shelflist.solver.interpreted.{name}"
    if full_name not in sys.modules:
        module = sys.modules[full_name] = ModuleType(full_name)
        path = _FOLDER / f"{name}.py"
        vars(module).update(__file__=str(path), __builtins__=vars(builtins) | {"__import__": _import})
        exec(compile(path.read_text(), path, "exec"), vars(module))
    return sys.modules[full_name]


def _import(name, *arguments):
    package, _, last = name.removeprefix("cython.cimports.").rpartition(".")
    if package == _KERNELS:
        return _MACHINE if last == "machine" else kernel(last)
    return _CYTHON if name == "cython" else builtins.__import__(name, *arguments)
