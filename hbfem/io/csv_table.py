"""Tables for spreadsheets."""

import csv
import math
import numbers
from collections.abc import Iterable
from pathlib import Path

_FORMULA_STARTS = ("=", "+", "-", "@")


def _is_number(text: str) -> bool:
    try:
        return math.isfinite(float(text))
    except ValueError:
        return False


def _cell(value: object) -> object:
    if isinstance(value, numbers.Real) and math.isnan(value):
        return ""
    if isinstance(value, str) and value.lstrip().startswith(_FORMULA_STARTS) and not _is_number(value):
        return f"'{value}"  # or a spreadsheet would run it as a formula
    return value


def write_csv(path: Path, rows: Iterable[Iterable[object]]) -> None:
    """Write UTF-8 with the byte-order mark that Excel needs to show Greek letters, if there are any."""
    cells = [[_cell(value) for value in row] for row in rows]
    plain = all(value.isascii() for row in cells for value in row if isinstance(value, str))
    with path.open("w", newline="", encoding="utf-8" if plain else "utf-8-sig", errors="replace") as file:
        csv.writer(file).writerows(cells)
