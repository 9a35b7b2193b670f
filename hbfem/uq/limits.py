"""The largest requests accepted. Each keeps a process near or under 1 GB."""

import numbers
from typing import Any

from hbfem.errors import InputError

MAX_MODES = 2_000
MAX_GRID_SIDE = 2_000
"""Points along one side of a field's grid."""
MAX_FIELD_ENTRIES = 40_000_000
"""Elements, or points, times modes."""
MAX_MEASUREMENTS = 1_000
MAX_SAMPLES = 10_000_000
MAX_PCE_SAMPLES = 5_000
MAX_WORKERS = 1_024


def check_count(name: str, value: object, low: int, high: int, cure: str = "") -> int:
    """`value` if it is a whole number from `low` to `high`, or an error that names the range."""
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        number: Any = value
        if low <= number <= high and number == int(number):
            return int(number)
    raise InputError(f"{name} must be a whole number from {low:,} to {high:,}; got {value!r:.40}{cure}")
