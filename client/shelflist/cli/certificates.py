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
from shelflist.cli.plain_text import say, warn
from shelflist.cli.problem_input import problem_argument
from shelflist.cli.progress import live_line
from shelflist.files.disk import read_limited
from shelflist.files.json_text import parse_json
from shelflist.model import Decision, InvalidInput, Problem, Solution
from shelflist.model.bulk import collection_paused
from shelflist.model.limits import MAX_TIME_LIMIT
from shelflist.model.money import parse_min_profit
from shelflist.report.words import amount

_Result = TypeVar("_Result", Solution, Decision)
_SEVERAL_LEVELS_NOTE = (
    "Certificates do not cover several levels. This one holds for the products in one row, with no constraints."
)


@dataclass(frozen=True)
class CertificateRequest:
    """Where to write a certificate (a checkable proof of the upper bound on profit), and the time limit for making it.

    `path` is None if the user wants no certificate.
    """

    path: Path | None
    time_limit: float

    def write_for(self, problem: Problem, result: _Result) -> _Result:
        """Writes a certificate for `result`, prints what it proves, and returns `result` with its `certified_bound`.

        If no certificate is wanted, `result` is returned unchanged.
        """
        if self.path is None:
            return result
        from shelflist.solver.certificates.request import certify  # A client starts sooner without the solver.

        with stop_on_interrupt() as stop, live_line("Making the certificate"):
            result = certify(problem, result, self.path, self.time_limit, stop=stop)
        say(f"Wrote {self.path}, which proves that {_claim(result.certified_bound)}.")
        if shortfall := _shortfall(result):
            filled_levels = [level for level in problem.current_levels or () if level]
            if len(filled_levels) > 1:
                cause = _SEVERAL_LEVELS_NOTE
            elif stop.is_set():
                cause = "It was interrupted."
            else:
                cause = "Raise --certificate-time-limit. If that does not help, the proof is too large."
            warn(f"the certificate {shortfall}. {cause}")
        return result


def _shortfall(result: Solution | Decision) -> str | None:
    """Returns a phrase for a warning if the certificate proves less than `result` claims, and otherwise None.

    An example is "does not prove that this shelf is optimal".
    """
    bound = result.certified_bound
    if bound is None or (result.upper_bound is not None and bound <= result.upper_bound):
        return None
    if result.conflict is not None:
        return "does not prove that the constraints conflict"
    if isinstance(result, Decision) and result.answer == "no" and bound >= result.min_profit:
        return 'does not prove this "no"'
    if isinstance(result, Solution) and result.status == "optimal":
        return "does not prove that this shelf is optimal"
    return "proves a weaker bound than the solver's"


def certificate_options(command: Command) -> Command:
    """Adds `--certificate` and its time limit to a command, as one `CertificateRequest` argument, `certificate`."""

    @click.option("--certificate", type=OUTPUT_FILE, help="Write the bound's proof for `verify`, gzipped if FILE.gz.")
    @click.option(
        "--certificate-time-limit", type=float, default=60, metavar="SECONDS", help="The time for making that proof."
    )
    @functools.wraps(command)
    def gathered(certificate: Path | None, certificate_time_limit: float, **given: Any) -> Any:
        if not 0 < certificate_time_limit <= MAX_TIME_LIMIT:
            raise InvalidInput.at("--certificate-time-limit", f"expected seconds above 0 and up to {MAX_TIME_LIMIT:,}")
        if str(certificate) == "-":
            raise InvalidInput.at("--certificate", "standard output is for the result; name a file")
        return command(certificate=CertificateRequest(certificate, certificate_time_limit), **given)

    return gathered


@click.command()
@problem_argument
@click.argument("certificate", type=click.Path(exists=True, dir_okay=False, allow_dash=True, path_type=Path))
@max_changes_option
@click.option("--min-profit", metavar="R", help="Fail unless the certificate shows whether R can be reached.")
@click.option("--json", "as_json", is_flag=True, help="Print the result for programs.")
def verify(
    path: str, certificate: Path, max_moves: int | None, max_changes: int | None, min_profit: str | None, as_json: bool
) -> Exit:
    """Check a certificate, and print the profit bound that it proves.

    Give --max-moves or --max-changes if the certificate was made with that option.
    """
    from shelflist.checker import verify as checker  # `solve` and `decide` start sooner without it.

    wanted = None if min_profit is None else parse_min_profit(min_profit)
    if path == str(certificate) == "-":
        raise click.UsageError("only one of PROBLEM and CERTIFICATE can come from standard input")
    with collection_paused(), live_line("Checking the certificate"):
        text = read_limited(path)
        # The usual reader is here only for its clear messages. The checker reads the problem again by itself.
        warnings = capped(Problem.from_dict(_parsed(path, text)), max_moves, max_changes).warnings
        try:
            problem = checker.read_problem(text, moves=max_moves, changes=max_changes)
            verdict = checker.verify(problem, checker.lines_of(certificate))
        except (OSError, ValueError) as error:
            raise InvalidInput.at("", str(error)) from None
        except checker.Refused as error:
            say(f"error: the certificate proves nothing about this problem: {error}")
            return Exit.NOT_PROVED
    for warning in warnings:
        warn(warning)
    if wanted is not None:
        verdict["answer"] = _answer(verdict, wanted)
    print(json.dumps(verdict) if as_json else _in_words(verdict, wanted))
    if verdict.get("answer") == "unknown":
        say("error: the certificate does not settle whether --min-profit can be reached")
        return Exit.NOT_PROVED
    return Exit.ANSWERED


def _parsed(path: str, text: bytes) -> object:
    try:
        return parse_json(text)
    except InvalidInput as error:
        raise error.under(path) from None  # There are two files, so say which.


def _answer(verdict: dict[str, Any], min_profit: Decimal) -> str:
    """Returns "yes" if a certificate proves that a shelf earns `min_profit`, "no" if none can, and else "unknown".

    `verdict` is the result of checking the certificate.
    """
    if "upper_bound" not in verdict or Decimal(verdict["upper_bound"]) < min_profit:
        return "no"
    return "yes" if "profit" in verdict and Decimal(verdict["profit"]) >= min_profit else "unknown"


def _claim(bound: Decimal | None) -> str:
    if bound is None:
        return "no shelf obeys the constraints"
    return f"no shelf that obeys the constraints earns more than {amount(bound)}"


def _in_words(verdict: dict[str, Any], min_profit: Decimal | None) -> str:
    bound = Decimal(verdict["upper_bound"]) if "upper_bound" in verdict else None
    lines = [f"Proved: {_claim(bound)}."]
    lines += [f"The constraints include a cap of {cap:,} on {kind}." for kind, cap in verdict["caps"].items()]
    if verdict["status"] == "optimal":
        lines.append("The certificate's shelf obeys them and earns just that, so it is optimal.")
    elif verdict["status"] == "feasible":
        lines.append(f"The certificate's shelf obeys them and earns {amount(Decimal(verdict['profit']))}.")
    elif verdict.get("free_row"):
        lines.append(_SEVERAL_LEVELS_NOTE)
    if min_profit is not None and verdict["answer"] != "unknown":
        lines.append(f"So {amount(min_profit)} {'can' if verdict['answer'] == 'yes' else 'cannot'} be reached.")
    return "\n".join(lines)
