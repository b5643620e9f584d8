"""The `verify` command, and the `--certificate` option of `solve` and `decide`."""

import functools
import json
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any, TypeVar

import click

from shelflist.cli.exits import Exit
from shelflist.cli.interrupts import stop_on_interrupt
from shelflist.cli.options import OUTPUT_FILE, Command, capped, max_changes_option
from shelflist.cli.plain_text import say
from shelflist.cli.problem_input import problem_argument
from shelflist.cli.progress import live_line
from shelflist.files.disk import read_limited
from shelflist.files.json_text import parse_json
from shelflist.model import Decision, InvalidInput, Problem, Solution
from shelflist.model.bulk import collection_paused
from shelflist.model.limits import MAX_TIME_LIMIT
from shelflist.report.words import amount

_Result = TypeVar("_Result", Solution, Decision)
_FREE_ROW = "Certificates do not cover several levels. This one holds for the products in one row, with no constraints."


@dataclass(frozen=True)
class Certificate:
    """The certificate that the user asks for, if any."""

    path: Path | None
    time_limit: float

    def made_for(self, problem: Problem, result: _Result) -> _Result:
        """Writes the certificate, says what it proves, and returns the result with its `certified_bound`."""
        if self.path is None:
            return result
        from shelflist.solver.certificates.request import certify  # A client starts sooner without the solver.

        with stop_on_interrupt() as stop, live_line("Making the certificate"):
            result = certify(problem, result, self.path, self.time_limit, stop=stop)
        say(f"Wrote {self.path}, which proves that {_claim(result.certified_bound)}.")
        if sum(map(bool, problem.current_levels or ())) > 1:
            say(f"warning: {_FREE_ROW}")
        elif result.certified_bound is not None and (
            result.upper_bound is None or result.certified_bound > result.upper_bound
        ):
            cause = "it was interrupted" if stop.is_set() else "it reached --certificate-time-limit or a limit of size"
            say(f"warning: the certificate proves less than the solver found, because {cause}")
        return result


def certificate_options(command: Command) -> Command:
    """Passes the command a `certificate`."""

    @click.option("--certificate", type=OUTPUT_FILE, help="Write the bound's proof for `verify`, gzipped if FILE.gz.")
    @click.option("--certificate-time-limit", type=float, default=60, metavar="SECONDS", help="For making it.")
    @functools.wraps(command)
    def gathered(certificate: Path | None, certificate_time_limit: float, **given: Any) -> Any:
        if not 0 < certificate_time_limit <= MAX_TIME_LIMIT:
            raise InvalidInput.at("--certificate-time-limit", f"expected seconds above 0 and up to {MAX_TIME_LIMIT:,}")
        if str(certificate) == "-":
            raise InvalidInput.at("--certificate", "standard output is for the result; name a file")
        return command(certificate=Certificate(certificate, certificate_time_limit), **given)

    return gathered


@click.command()
@problem_argument
@click.argument("certificate", type=click.Path(exists=True, dir_okay=False, allow_dash=True, path_type=Path))
@max_changes_option
@click.option("--json", "as_json", is_flag=True, help="Print the result for programs.")
def verify(path: str, certificate: Path, max_moves: int | None, max_changes: int | None, as_json: bool) -> Exit:
    """Check a certificate, and print the bound that it proves.

    Give --max-moves or --max-changes if the certificate was made with it.
    """
    from shelflist.checker import verify as checker  # `solve` and `decide` start sooner without it.

    if path == str(certificate) == "-":
        raise click.UsageError("only one of PROBLEM and CERTIFICATE can come from standard input")
    with collection_paused(), live_line("Checking the certificate"):
        text = read_limited(path)
        # The usual reader only words the mistakes in a problem file. The checker reads it again by itself.
        warnings = capped(Problem.from_dict(parse_json(text)), max_moves, max_changes).warnings
        try:
            problem = checker.read_problem(text, moves=max_moves, changes=max_changes)
            verdict = checker.verify(problem, checker.lines_of(certificate))
        except (OSError, ValueError) as error:
            raise InvalidInput.at("", str(error)) from None
        except checker.Refused as error:
            say(f"error: the certificate proves nothing about this problem: {error}")
            return Exit.NOT_PROVED
    for warning in warnings:
        say(f"warning: {warning}")
    print(json.dumps(verdict) if as_json else _in_words(verdict))
    return Exit.ANSWERED


def _claim(bound: Decimal | None) -> str:
    return "no shelf obeys the constraints" if bound is None else f"no shelf earns more than {amount(bound)}"


def _in_words(verdict: dict[str, Any]) -> str:
    bound = Decimal(verdict["upper_bound"]) if "upper_bound" in verdict else None
    lines = [f"Proved: {_claim(bound)}."]
    if verdict["status"] == "optimal":
        lines.append("The certificate's shelf obeys the constraints and earns just that, so it is optimal.")
    elif verdict["status"] == "feasible":
        lines.append(f"The certificate's shelf obeys the constraints and earns {amount(Decimal(verdict['profit']))}.")
    elif verdict.get("free_row"):
        lines.append(_FREE_ROW)
    return "\n".join(lines)
