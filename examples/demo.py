"""Plans a shelf from the example tables through a real server on a free local port, and writes the report to out/."""

import shlex
import subprocess
import sys
from pathlib import Path

PROGRAMS = Path(sys.executable).parent


def shelflist(command: str) -> None:
    print(f"\n$ shelflist {command}", flush=True)
    subprocess.run([PROGRAMS / "shelflist", *shlex.split(command)], check=True)


def main() -> None:
    Path("out").mkdir(exist_ok=True)
    command: list[str | Path] = [PROGRAMS / "shelflist-server", "--listen", "127.0.0.1:0", "--log-level", "error"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            announcement = server.stdout.readline() if server.stdout else ""
            if not announcement:
                sys.exit("the server did not start")
            shelflist(
                "plan --products examples/products.csv --purchases examples/purchases.csv --scan centre "
                "--max-changes 6 --name 'Yogurt (made-up example)' --report out/yogurt.html "
                f"--output out/yogurt.json --server {announcement.split()[-1]}"
            )
        finally:
            server.terminate()
    print(f"\nOpen {Path('out/yogurt.html').resolve().as_uri()} to see the planogram.")


if __name__ == "__main__":
    main()
