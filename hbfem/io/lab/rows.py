"""Which rows under a header are tests. Every other row is recorded, with its reason."""

import re
from dataclasses import dataclass, field

from hbfem.errors import InputError
from hbfem.io.lab.columns import Column
from hbfem.io.lab.grid import Grid, Row, spans, text_of
from hbfem.io.lab.layout import Block, is_text, starts_other_table
from hbfem.io.lab.numbers import is_missing, is_numeric, parse_number
from hbfem.io.lab.options import LabFile

_STATISTIC = (
    r"mean|average|avg|ave|median|total|subtotal|sum|min|max|minimum|maximum|std|stdev|stddev|st\.? ?dev"
    r"|s\.?d|deviation|variance|variation|cov|cv|count|range|percentile|characteristic|mittel(?:wert)?|summe"
    r"|standardabweichung|moyenne|[ée]cart|m[eé]dia|promedio|desv\w+|medel\w*|gemiddelde|среднее|平均值?"
)
_SUMMARY = re.compile(
    rf"(?<![\w-])(?:{_STATISTIC})(?![\w-])|^n\s*[=:]?$|^(?:number|no\.?) of ", re.IGNORECASE
)
_WHOLE_SUMMARY = re.compile(rf"(?:{_STATISTIC})\W*", re.IGNORECASE)
_NOTE = re.compile(
    r"(?:notes?|nb|source|remarks?|key|legend)\b|[*†‡¹²³#%]+\s*[^\W\d]|```|\(?[\da-z]\)\s+\w", re.I
)
_RULE = re.compile(r"[-=_:+| ]{3,}")
_MOST_SHOWN = 5


@dataclass
class Ledger:
    """The rows that were not used, and what the user must be told."""

    file: LabFile
    skipped: dict[int, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    _dropped: dict[str, list[Row]] = field(default_factory=dict)

    def ignore(self, row: Row, reason: str) -> None:
        """A row that is plainly no test, or that the user has excluded."""
        self.skipped[row.number] = reason

    def drop(self, row: Row, reason: str) -> None:
        """A row that could be mistaken for a test, and so earns a warning."""
        self.skipped[row.number] = reason
        self._dropped.setdefault(reason, []).append(row)

    def refuse(self, row: Row, problem: str) -> None:
        """A test that cannot be read. Leaving it out could bias the result, so that is the user's choice."""
        if not self.file.skip_unreadable:
            raise InputError(f"row {row.number}: {problem}, or leave such rows out with --skip-unreadable")
        self.drop(row, "unreadable or out of range, which may bias the result")

    def all_warnings(self) -> list[str]:
        found = []
        for reason, rows in self._dropped.items():
            which = f"Row {rows[0].number} was" if len(rows) == 1 else f"{len(rows)} rows were"
            listed = "; ".join(f"row {row.number}, {row}" for row in rows) if len(rows) > 1 else str(rows[0])
            listed = listed if len(rows) <= _MOST_SHOWN else f"rows {spans(sorted(r.number for r in rows))}"
            found.append(f"{which} left out ({reason}): {listed}.")
        return found + list(dict.fromkeys(self.warnings))


def is_note(block: Block, row: Row) -> bool:
    """Whether the row is a title, a footnote or a ruled line."""
    cells = [text_of(cell) for cell in row.filled]
    if all(_RULE.fullmatch(cell) for cell in cells):
        return len(cells) > 1 or len(cells[0]) > 4
    if block.has_numbers(row):
        return False
    if _NOTE.match(cells[0]):
        return True
    prose = len(" ".join(cells).split()) >= 3 and not re.match(r"[-+]?[.,]?\d\S", cells[0])
    return prose and not is_missing(" ".join(cells)) and (len(cells) == 1 or not any(map(is_numeric, cells)))


def _summary_columns(block: Block, row: Row) -> set[int]:
    """The columns in which the row calls itself a statistic."""
    remarks = block.columns.get("remarks", [])
    return {
        k
        for k, cell in enumerate(row.cells)
        if isinstance(cell, str)
        and len(cell) <= 60
        and (_WHOLE_SUMMARY.fullmatch(cell) if k in remarks else _SUMMARY.search(cell))
    }


def _misaligned(block: Block, row: Row, grid: Grid) -> str | None:
    """Why the row's values may not stand under their own headers."""
    width = len(block.names)
    extra = [cell for cell in row.cells[width:] if cell != ""]
    in_remarks = width - 1 in block.columns.get("remarks", [])
    free_text = in_remarks and len(row.cells) >= width - 1 and not is_numeric(row[width - 1])
    if grid.delimiter == " " and len(row.cells) != width and not free_text:
        return f"it has {len(row.cells)} values under {width} headers ({row}). Separate them by tabs"
    if grid.delimiter == "," and len(row.cells) > width:
        last = max(block.measured)
        if re.fullmatch(r"\d+,\d+(\.\d+)?", f"{row[last]},{row[last + 1]}") or (extra and not free_text):
            return (
                f"it has {len(row.cells)} fields under {width} headers ({row}), as when a comma splits "
                "a number. Quote such fields or separate them by semicolons"
            )
    return None


def _unlabelled_statistic(block: Block, rows: list[Row], strength: Column, ledger: Ledger) -> bool:
    """Whether the last row is the sum or mean of those above. Warns if that is only possible."""
    numbers = [parse_number(row[strength.index]) for row in rows]
    values = [(n.comma if n.point is None else n.point) or 0.0 for n in numbers if n]
    if len(values) < 4 or numbers[-1] is None or len(set(values[:-1])) == 1:
        return False
    places = len(re.sub(r"^[^.,]*[.,]?", "", text_of(rows[-1][strength.index])))
    total, slack = sum(values[:-1]), 0.51 * 10.0 ** -min(places, 6)
    name = "sum" if abs(values[-1] - total) <= slack else "mean"
    if name == "mean" and abs(values[-1] - total / (len(values) - 1)) > slack:
        return False
    always = [k for k in range(len(block.names)) if all(row[k] != "" for row in rows[:-1])]
    labels = [k for k in always if k not in block.measured and not is_numeric(rows[0][k])]
    apart = rows[-1].number > rows[-2].number + 1 or any(rows[-1][k] == "" for k in always)
    if apart or (name == "sum" and len(block.measured) == 1 and not labels):
        ledger.drop(rows[-1], f"it equals the {name} of the rows above")
        return True
    if len(block.measured) == 1 or labels:
        ledger.warnings.append(
            f"Row {rows[-1].number} ({rows[-1]}) equals the {name} of the rows above but was read as a test; "
            f"if it is not one, give --rows :{rows[-1].number - 1}."
        )
    return False


def rows_of_tests(block: Block, grid: Grid, columns: dict[str, Column], ledger: Ledger) -> list[Row]:
    """The rows of `block` that claim to be tests."""
    low, high = ledger.file.rows or (0, float("inf"))
    numeric = [row for row in block.rows if block.has_numbers(row)]
    # A word that every row has, such as "mean of 3", describes the tests.
    common = (
        set.intersection(*(_summary_columns(block, row) for row in numeric)) if len(numeric) > 1 else set()
    )
    hashed = all(text_of(row[0]).startswith("#") for row in numeric)
    tests: list[Row] = []
    other_table, previous = None, block.number
    for row in block.rows:
        after_gap, previous = row.number > previous + 1, row.number
        if grid.delimiter and any(
            re.search(rf"\n.*{re.escape(grid.delimiter)}\s*\d", text_of(c)) for c in row.cells
        ):
            raise InputError(
                f"row {row.number} has a quote that runs on over the next rows: close or remove it"
            )
        if not low <= row.number <= high:
            ledger.ignore(row, "outside the chosen rows")
        elif other_table:
            ledger.drop(row, f"under another heading in row {other_table}; --rows can choose them")
        elif row.number < numeric[-1].number and tests and starts_other_table(block, row, after_gap):
            other_table = row.number
            ledger.drop(row, f"under another heading in row {other_table}; --rows can choose them")
        elif _summary_columns(block, row) - common and not is_text(row):
            ledger.drop(row, "a statistic, not a test")
        elif is_note(block, row) and (row.number > numeric[-1].number or _NOTE.match(text_of(row.filled[0]))):
            # A lone phrase after the last test may still be the lab's verdict on one more specimen.
            marked = (
                _NOTE.match(text_of(row.filled[0])) or after_gap or len(row.filled) == 1 < len(block.names)
            )
            (ledger.ignore if marked else ledger.drop)(row, "a note")
        elif is_note(block, row) and (
            len(row.filled) == 1 or all(_RULE.match(text_of(c)) for c in row.filled)
        ):
            ledger.drop(row, "a note")
        elif re.match(r"#(?![A-Z/0]+[!?]?$)", text_of(row[0])) and not hashed:
            ledger.drop(row, "commented out")
        elif is_text(row) and len(row.filled) == 1 < len(block.measured):
            ledger.drop(row, "no value")
        elif problem := _misaligned(block, row, grid):
            ledger.refuse(row, problem)
        else:
            tests.append(row)
    strength = next(columns[name] for name in ("ucs", "sigma1", "deviator") if name in columns)
    if tests and not ledger.file.rows and _unlabelled_statistic(block, tests, strength, ledger):
        tests.pop()
    return tests
