"""Commands that solve many footings."""

from pathlib import Path
from typing import Annotated

import typer

from hbfem.cli.common import (
    AccuracyOption,
    CaseArgument,
    JsonOption,
    MethodOption,
    OutOption,
    WorkersOption,
    emit,
    progress_display,
)


def envelope(
    case: CaseArgument,
    method: MethodOption = None,
    accuracy: AccuracyOption = None,
    workers: WorkersOption = None,
    as_json: JsonOption = False,
    out: OutOption = None,
) -> None:
    """Trace the V–H and V–M failure envelopes."""
    from hbfem.analysis.case import load_case

    loaded = load_case(case)
    with progress_display() as progress:
        result = loaded.envelope(method=method, accuracy=accuracy, workers=workers, progress=progress)
    emit(result, as_json, out)


def dip(
    case: CaseArgument,
    method: MethodOption = None,
    accuracy: AccuracyOption = None,
    workers: WorkersOption = None,
    as_json: JsonOption = False,
    out: OutOption = None,
) -> None:
    """Trace capacity against the dip of the bedding."""
    from hbfem.analysis.case import load_case

    loaded = load_case(case)
    with progress_display() as progress:
        result = loaded.dip_sweep(method=method, accuracy=accuracy, workers=workers, progress=progress)
    emit(result, as_json, out)


def validate(
    table: Annotated[
        Path | None,
        typer.Option(metavar="CSV", help="Your own published values, under the headers gsi, mi and n_sigma."),
    ] = None,
    method: Annotated[str, typer.Option(metavar="M", help="elastoplastic or direct.")] = "elastoplastic",
    accuracy: Annotated[str, typer.Option(metavar="A", help="draft, standard or fine.")] = "standard",
    workers: WorkersOption = None,
    as_json: JsonOption = False,
    out: OutOption = None,
) -> None:
    """Compare with published and exact capacities."""
    from hbfem.analysis.validate import validate

    with progress_display() as progress:
        result = validate(table, method=method, accuracy=accuracy, workers=workers, progress=progress)
    emit(result, as_json, out)
