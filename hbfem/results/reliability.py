"""A probability of failure in JSON, in a summary and in words, for the results that hold one."""

from typing import Any

from hbfem.results.base import Row
from hbfem.uq.reliability import Reliability, index_of

METHOD_TEXT = (
    "The probability of failure is that of the pressure exceeding the capacity. FORM finds the likeliest "
    "point of failure on the finite-element model itself, and importance sampling about that point, again on "
    "the model itself, gives the probability. Its interval covers sampling only: not the mesh error, and not "
    "doubt about the inputs' distributions, whose tails decide a small probability."
)


def reliability_values(reliability: Reliability) -> dict[str, Any]:
    low, high = reliability.interval
    return {
        "probability": reliability.probability,
        "index": reliability.index,
        "probability_interval": [low, high],
        "index_interval": [index_of(high), index_of(low)],
        "cov": reliability.cov,
        "form_index": reliability.form_index,
        "importance": reliability.importance,
        "design_point": reliability.design_point,
        "solves": reliability.solves,
    }


def reliability_rows(reliability: Reliability) -> list[Row]:
    low, high = reliability.interval
    if reliability.cov is None:
        safe = reliability.index > 0
        return [
            ("Probability of failure", f"below {high:.0e}" if safe else "1"),
            ("Reliability index", f"{'above' if safe else 'below'} {reliability.index:.0f}"),
        ]
    spread = (
        f"95% interval {low:.3g} to {high:.3g}; COV {reliability.cov:.1%} from {reliability.solves} solves"
    )
    return [
        ("Probability of failure", f"{reliability.probability:.3g} ({spread})"),
        (
            "Reliability index",
            f"{reliability.index:.2f} ({index_of(high):.2f} to {index_of(low):.2f}; FORM alone "
            f"{reliability.form_index:.2f})",
        ),
    ]


def design_point_table(reliability: Reliability) -> list[list[Any]]:
    rows = [
        [name, reliability.design_point[name], round(share, 3)]
        for name, share in reliability.importance.items()
    ]
    return [["input", "likeliest value at failure", "importance α²"], *rows]
