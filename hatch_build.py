"""Compiles the solver's kernels beside their sources. Run it directly to rebuild them in a checkout."""

import os
import sysconfig
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

KERNELS = Path("solver/shelflist/solver/kernels")
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": False,
    "wraparound": False,
    "cdivision": True,
    "infer_types": True,
    "legacy_implicit_noexcept": True,
}


def compile_kernels() -> list[Path]:
    """Compiles the kernels that have changed, and returns the paths of all their extension modules."""
    from Cython.Build import cythonize
    from Cython.Compiler import Errors
    from setuptools import Distribution, Extension

    Errors.LEVEL = 2  # Kernels cannot raise, and Cython would warn of that for every function.

    sources = sorted(path for path in KERNELS.glob("*.py") if path.stem != "__init__")
    flags = [] if os.name == "nt" else ["-O3", "-g0", "-fno-math-errno", "-fno-trapping-math"]
    # Named in full: Cython cannot work out a module's name inside a namespace package.
    extensions = [
        Extension(f"shelflist.solver.kernels.{path.stem}", [str(path)], extra_compile_args=flags) for path in sources
    ]
    modules = cythonize(extensions, compiler_directives=DIRECTIVES, build_dir="build", include_path=["solver"])
    command = Distribution({"ext_modules": modules}).get_command_obj("build_ext")
    command.build_lib, command.build_temp, command.parallel = "solver", "build", os.cpu_count()
    command.ensure_finalized()
    command.run()
    return [path.with_suffix(sysconfig.get_config_var("EXT_SUFFIX")) for path in sources]


class KernelHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        build_data["artifacts"] += [f"/{path.as_posix()}" for path in compile_kernels()]
        build_data.update(pure_python=False, infer_tag=True)


if __name__ == "__main__":
    compile_kernels()
