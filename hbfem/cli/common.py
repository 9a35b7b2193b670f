"""Options and output that the commands share. Nothing heavy is imported until a command runs."""

import shutil
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from hbfem.cli.console import printable

if TYPE_CHECKING:
    from hbfem.results.base import Result


def _check_out(out: Path | None) -> Path | None:
    """Refuse a folder that cannot take the result before the work starts, not after."""
    if out is not None:
        from hbfem.io.folder import check_folder

        check_folder(out)
    return out


CaseArgument = Annotated[Path, typer.Argument(metavar="CASE", help="A case file, as `hbfem new` writes.")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON object in place of the table.")]
OutOption = Annotated[
    Path | None,
    typer.Option(
        "--out", metavar="DIR", callback=_check_out, help="Write report.html, result.json and figures here."
    ),
]
MethodOption = Annotated[
    str | None, typer.Option(metavar="M", help="elastoplastic or direct. Overrides the case file.")
]
AccuracyOption = Annotated[
    str | None, typer.Option(metavar="A", help="draft, standard or fine. Overrides the case file.")
]


def emit(result: "Result", as_json: bool, out: Path | None) -> None:
    """Print `result`, then store it if a folder was asked for."""
    try:
        if as_json:
            print(result._json(), flush=True)
        else:
            width = shutil.get_terminal_size((110, 24)).columns if sys.stdout.isatty() else 110
            print(result._text(width, printable), flush=True)
    finally:  # a closed pipe must not cost the user the stored result
        if out is not None:
            print(f"Report: {result.save(out)}", file=sys.stderr)
