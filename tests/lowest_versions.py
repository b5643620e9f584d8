"""Prints the lowest version that pyproject.toml allows of each thing that users install, for `make test-lowest`."""

import sys
import tomllib
from pathlib import Path

EXTRAS_FOR_DEVELOPERS = {"test", "dev"}


def lowest_versions():
    settings = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())
    requirements = settings["build-system"]["requires"] + settings["project"]["dependencies"]
    for extra, more in settings["project"]["optional-dependencies"].items():
        if extra not in EXTRAS_FOR_DEVELOPERS:
            requirements += more
    for requirement in requirements:
        if ">=" not in requirement:
            sys.exit(f"{requirement} names no lowest version")
        yield requirement.replace(">=", "==")


if __name__ == "__main__":
    print("\n".join(lowest_versions()))
