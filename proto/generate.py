"""Generates the Python stubs from shelflist.proto. With --check it only says whether the committed stubs match."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parent


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        outputs = [f"--{kind}_out={folder}" for kind in ("python", "grpc_python", "mypy", "mypy_grpc")]
        tools = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
        command = [sys.executable, "-m", "grpc_tools.protoc", "-I.", *outputs, "shelflist/v1/shelflist.proto"]
        subprocess.run(command, cwd=ROOT, env=os.environ | tools, check=True, capture_output=True)
        fresh = {ROOT / path.relative_to(folder): path.read_bytes() for path in Path(folder).rglob("*.py*")}
    stale = [path for path, content in fresh.items() if not path.exists() or path.read_bytes() != content]
    for path in stale:
        if "--check" in sys.argv:
            print(f"{path.name} does not match the .proto; run `make stubs`")
        else:
            path.write_bytes(fresh[path])
    return int("--check" in sys.argv and bool(stale))


if __name__ == "__main__":
    sys.exit(main())
