"""The `export` command, which writes a problem as a formula for other solvers."""

from pathlib import Path

import click

from shelflist.cli.options import OUTPUT_FILE, max_changes_option
from shelflist.cli.plain_text import check_outputs, warn, write_output
from shelflist.cli.problem_input import load_problem, problem_argument

_FORMATS = "dimacs", "opb", "opb2016", "smt2", "wcnf", "wcnf2022"
_WITHOUT_MIN_PROFIT = {
    "dimacs": "DIMACS has no objective, so without --min-profit any obeying shelf satisfies this formula",
    "smt2": "(minimize loss) is z3's extension, which cvc5 rejects; with --min-profit the file is standard SMT-LIB",
}


@click.command()
@problem_argument
@max_changes_option
@click.option("--format", "file_format", required=True, type=click.Choice(_FORMATS))
@click.option("--min-profit", metavar="R", help="Make the formula satisfiable exactly when R can be reached.")
@click.option("--output", type=OUTPUT_FILE, help="Write here instead of to standard output.")
def export(
    path: str,
    max_moves: int | None,
    max_changes: int | None,
    file_format: str,
    min_profit: str | None,
    output: Path | None,
) -> None:
    """Write the problem as a formula for other solvers.

    The format wcnf has a "p" header line. wcnf2022, the MaxSAT Evaluation's current format, has none. The format opb
    has the Pseudo-Boolean Competition's current header, and opb2016 has the earlier one. The solver clasp reads wcnf
    and opb2016.
    """
    from shelflist import encodings  # The other commands start sooner without it.

    check_outputs([output], inputs=[path])
    problem = load_problem(path, max_moves, max_changes)
    write_output(output, encodings.export(problem, file_format, min_profit, on_warning=warn))
    if min_profit is None and file_format in _WITHOUT_MIN_PROFIT:
        warn(_WITHOUT_MIN_PROFIT[file_format])
