"""Commands for a footing on uncertain ground."""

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

SchedulerOption = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Solve on the dask cluster with this scheduler.")
]


def study(
    case: CaseArgument,
    method: MethodOption = None,
    accuracy: AccuracyOption = None,
    samples: Annotated[int | None, typer.Option(metavar="N", help="Fix the number of solves.")] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="Overrides the case file.")] = None,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    as_json: JsonOption = False,
    out: OutOption = None,
) -> None:
    """Find the capacity's distribution on uncertain ground.

    With --out, each sample is stored as it ends, and the same command carries on after any stop.
    """
    from hbfem.analysis.case import load_case

    loaded = load_case(case)
    with progress_display() as progress:
        result = loaded.study(
            method=method,
            accuracy=accuracy,
            samples=samples,
            seed=seed,
            workers=workers,
            scheduler=scheduler,
            out=out,
            progress=progress,
        )
    emit(result, as_json, out)


def design(
    case: CaseArgument,
    load: Annotated[
        str, typer.Option(metavar="Q", help='The vertical load: MN/m, MN on a circle, or as "800 kN/m".')
    ],
    index: Annotated[
        float, typer.Option(metavar="BETA", help="The reliability index to reach, such as 3.8.")
    ],
    method: MethodOption = None,
    accuracy: AccuracyOption = None,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    as_json: JsonOption = False,
    out: OutOption = None,
) -> None:
    """Find the least width that reaches a reliability index."""
    from hbfem.analysis.case import load_case

    loaded = load_case(case)
    with progress_display() as progress:
        result = loaded.design(
            force=load,
            index=index,
            method=method,
            accuracy=accuracy,
            workers=workers,
            scheduler=scheduler,
            out=out,
            progress=progress,
        )
    emit(result, as_json, out)
