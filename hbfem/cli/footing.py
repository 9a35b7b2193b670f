"""Commands for one footing on known ground."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from hbfem.cli.common import (
    AccuracyOption,
    CaseArgument,
    JsonOption,
    MethodOption,
    OutOption,
    announce_compiling,
    emit,
)
from hbfem.errors import InputError


def new(
    file: Annotated[Path, typer.Argument(metavar="[FILE]", help="The file to write.")] = Path("case.toml"),
) -> None:
    """Write a commented case file that runs as it is."""
    template = Path(__file__).with_name("new_case.toml").read_bytes()
    if file.exists():
        raise InputError(f"{file} exists already and was left as it is: give another name")
    file.parent.mkdir(parents=True, exist_ok=True)
    with file.open("xb") as target:
        target.write(template)
    print(f"Wrote {file}. Edit it, then run: hbfem solve {file}", file=sys.stderr)


def solve(
    case: CaseArgument,
    method: MethodOption = None,
    accuracy: AccuracyOption = None,
    as_json: JsonOption = False,
    out: OutOption = None,
) -> None:
    """Find the collapse load. Means stand in for uncertain inputs."""
    from hbfem.analysis.case import load_case

    loaded = load_case(case)
    announce_compiling()
    emit(loaded.solve(method=method, accuracy=accuracy), as_json, out)


def bounds(
    case: CaseArgument, accuracy: AccuracyOption = None, as_json: JsonOption = False, out: OutOption = None
) -> None:
    """Bracket the collapse load between rigorous bounds."""
    from hbfem.analysis.case import load_case

    loaded = load_case(case)
    announce_compiling()
    emit(loaded.bounds(accuracy=accuracy), as_json, out)
