"""From a file to checked tests, with a record of the columns, units and rows that were used."""

import math
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from hbfem._typing import Floats
from hbfem.calibration.checks import BETA, MAX_TESTS, MI, SIGMA1, SIGMA3, UCS
from hbfem.errors import InputError
from hbfem.io.files import read_bytes
from hbfem.io.lab.ags import ags_grid, is_ags
from hbfem.io.lab.columns import Column, check_bare_stresses, choose_columns
from hbfem.io.lab.grid import MAX_BYTES, MAX_TABLE_BYTES, TRIM, Grid, Row, spans, text_of
from hbfem.io.lab.headers import ANGLES, STRESSES, stress_factor
from hbfem.io.lab.layout import ANY_ANGLE, Block, find_blocks, no_header, one_table
from hbfem.io.lab.options import LabFile
from hbfem.io.lab.rows import Ledger, rows_of_tests
from hbfem.io.lab.text import decode, text_grids
from hbfem.io.lab.values import Values
from hbfem.io.lab.workbook import workbook_grids

_OUTPUTS = {
    "ucs": ("ucs",),
    "pairs": ("ucs", "mi"),
    "triaxial": ("sigma3", "sigma1"),
    "anisotropy": ("beta", "sigma3", "sigma1"),
}
_RANGES = {"ucs": UCS, "sigma3": SIGMA3, "sigma1": SIGMA1, "beta": BETA, "mi": MI}
_DEFAULT_UNITS = {"stress": "MPa (assumed)", "angle": "degrees", "length": "m", "": ""}
_SPELLINGS = {"mpa": "MPa", "kpa": "kPa", "gpa": "GPa", "pa": "Pa", "deg": "degrees", "rad": "radians"}
_SPELLINGS |= {"n/mm2": "N/mm²", "mn/m2": "MN/m²", "kn/m2": "kN/m²"}


@dataclass(frozen=True)
class Source:
    """What was read, for a checker to compare with the file."""

    file: str
    format: str
    columns: dict[str, tuple[str, str]]
    """By quantity: the column with its header, and its unit."""
    rows: tuple[int, ...]
    skipped: tuple[tuple[int, str], ...]

    def to_dict(self) -> dict[str, Any]:
        return {
            "file": self.file,
            "format": self.format,
            "columns": {
                name: {"column": label, "unit": unit} for name, (label, unit) in self.columns.items()
            },
            "rows": list(self.rows),
            "skipped": [{"row": row, "reason": reason} for row, reason in self.skipped],
        }

    def summary(self) -> list[tuple[str, str]]:
        lines = [("Read", f"{self.file} ({self.format})")]
        lines += [(f"  {name}", ", ".join(filter(None, column))) for name, column in self.columns.items()]
        lines += [("  rows used", spans(self.rows))]
        return lines + [("  rows not used", spans([row for row, _ in self.skipped]))] * bool(self.skipped)


@dataclass(frozen=True, eq=False)
class LabTable:
    """Tests by quantity, in MPa and in degrees from horizontal."""

    values: dict[str, Floats]
    source: Source
    warnings: tuple[str, ...]


def _locate(data: bytes, file: LabFile, kind: str) -> tuple[Grid, list[Block]]:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("it is an old XLS workbook, or has a password: save it as plain XLSX or CSV")
    if data.startswith(b"PK\x03\x04"):
        grids = workbook_grids(data, file.sheet)
        found = [(grid, blocks) for grid in grids if (blocks := find_blocks(grid, kind, file))]
        if len(found) > 1:
            names = ", ".join(repr(grid.sheet) for grid, _ in found[:20])
            raise InputError(f"the sheets {names} all hold such tests: choose one with --sheet")
        if not found:
            raise no_header(grids, kind, file)
        return found[0]
    if file.sheet is not None:
        raise InputError("--sheet applies to XLSX workbooks only")
    text, encoding = decode(data, file.encoding)
    ags = is_ags(text)
    if ags and kind != "ucs":
        raise InputError("of AGS4, only the uniaxial tests in RUCS are read: export these tests as CSV")
    if not ags and len(text) > MAX_TABLE_BYTES:
        raise InputError(f"it is over {MAX_TABLE_BYTES / 1e6:g} MB. {TRIM}")
    tried = []
    for grid in [ags_grid(text, encoding)] if ags else text_grids(text, encoding):
        if blocks := find_blocks(grid, kind, file):
            return grid, blocks
        tried.append(Grid(grid.rows[:50], grid.format, grid.delimiter))
    raise no_header(tried, kind, file)


def _selected(row: Row, values: Values, ledger: Ledger) -> bool:
    """Whether the row passes the borehole and depth filters."""
    file = ledger.file
    if file.borehole:
        name = text_of(values.cell(row, "borehole"))
        if name.casefold() not in [wanted.casefold() for wanted in file.borehole]:
            ledger.ignore(row, "another borehole") if name else ledger.drop(row, "no borehole to filter by")
            return False
    if file.depth:
        depth = values.read(row, "depth")
        if depth is None:
            return False
        if not file.depth[0] - 1e-9 <= depth <= file.depth[1] + 1e-9:
            ledger.ignore(row, "another depth")
            return False
    return True


def _problem(test: dict[str, float], kind: str) -> str | None:
    """What is wrong with a test whose cells were all read."""
    for name in _OUTPUTS[kind]:
        allowed = _RANGES[name]
        if not allowed.low <= test[name] <= allowed.high:
            hint = "Check its sign, and its unit (--unit)" if name in STRESSES else "Correct it"
            return f"{name} is {test[name]:g}, and must be {allowed}. {hint}"
    if test["sigma1"] <= test["sigma3"]:
        return (
            f"σ1 ({test['sigma1']:g} MPa) does not exceed σ3 ({test['sigma3']:g} MPa). Check the units, and "
            "give --column deviator=LETTER if the column is σ1 − σ3"
        )
    difference = test["sigma1"] - test["sigma3"]
    if not math.isclose(test.get("deviator", difference), difference, rel_tol=0.01, abs_tol=0.1):
        return "σ1 − σ3 differs from the deviator column. Choose --column sigma1=LETTER or deviator=LETTER"
    if abs(test["beta"] + test["angle_to_load"] - 90) > 1 if test.keys() >= set(ANGLES) else False:
        return "its two angles do not add up to 90°. Choose --column beta=LETTER or angle_to_load=LETTER"
    return None


def _test(
    row: Row, kind: str, columns: dict[str, Column], values: Values, ledger: Ledger
) -> dict[str, float]:
    """The row's test; empty once the ledger knows why there is none."""
    test: dict[str, float] = {}
    # Of two columns that say the same, one is enough; and a blank σ2 means an ordinary test.
    blank = {name for name in columns if values.cell(row, name) == ""}
    spare = blank & {"sigma2"}
    for pair in (("sigma1", "deviator"), ANGLES):
        spare |= blank & set(pair) if columns.keys() >= set(pair) and not blank >= set(pair) else set()
    names = [name for name in columns if name not in {*spare, "borehole", "depth"}]
    for name in sorted(names, key=blank.__contains__):  # a garbled cell outweighs a blank one
        value = values.read(row, name)
        if value is None:
            return {}
        test[name] = value
    sigma3 = test.setdefault("sigma3", 0.0)
    test.setdefault("sigma1", test["ucs"] if "ucs" in test else sigma3 + test.get("deviator", 0.0))
    test.setdefault("ucs", test["sigma1"])
    if "angle_to_load" in test:
        test.setdefault("beta", 90 - test["angle_to_load"])
    if not math.isclose(test.get("sigma2", sigma3), sigma3, rel_tol=0.005, abs_tol=0.005):
        ledger.drop(row, "true-triaxial: σ2 differs from σ3")
    elif sigma3 != 0 and "ucs" in _OUTPUTS[kind]:
        ledger.drop(row, "confined, so not a UCS test")
    elif problem := _problem(test, kind):
        ledger.refuse(row, problem)
    else:
        return test
    return {}


def _mixtures(block: Block, rows: list[Row], kind: str) -> list[str]:
    """Warnings about columns that were not used, but suggest that the tests do not belong together."""
    found = []
    for quantity in ("group", "pore_pressure", *(ANY_ANGLE if kind != "anisotropy" else ())):
        for column in block.columns.get(quantity, []):
            seen = list(dict.fromkeys(text_of(row[column]).casefold() for row in rows if row[column] != ""))
            listed = ", ".join(each[:20] for each in seen[:5]) + (", …" if len(seen) > 5 else "")
            if quantity == "pore_pressure" and any(each.strip("0.,-") for each in seen):
                found.append(
                    f"The pore pressure in {block.label(column)} was not subtracted from the stresses."
                )
            elif (
                quantity != "pore_pressure"
                and len(seen) > 1
                and (quantity != "group" or len(seen) < len(rows))
            ):
                found.append(f"The tests were pooled although {block.label(column)} varies: {listed}.")
    return found


def _read(data: bytes, file: LabFile, kind: str) -> LabTable:
    grid, blocks = _locate(data, file, kind)
    blocks, ledger = one_table(blocks, file), Ledger(file)
    tests: dict[int, dict[str, float]] = {}
    units: dict[str, set[str]] = {}
    boreholes: dict[str, str] = {}
    titles = [row for row in grid.rows if row.number < blocks[0].number]
    for block in blocks:
        notes = titles + [row for row in block.rows if not block.has_numbers(row)]
        columns = choose_columns(block, kind, file, notes, ledger.warnings)
        rows = rows_of_tests(block, grid, columns, ledger)
        values = Values(grid, block, rows, columns, ledger)
        for row in rows:
            if file.borehole and (name := text_of(values.cell(row, "borehole"))):
                boreholes[name.casefold()] = name
            if _selected(row, values, ledger) and (test := _test(row, kind, columns, values, ledger)):
                tests[row.number] = test
            if len(tests) > MAX_TESTS:
                raise InputError(
                    f"it has over {MAX_TESTS:,} tests: choose some with --rows, --borehole or --depth"
                )
        stated = {unit for name in STRESSES for unit in values.units.get(name, ()) if unit}
        for name, column in columns.items():
            if column.kind == "stress" and None in values.units[name]:
                check_bare_stresses(block, column, stated, notes)
            met = {
                _SPELLINGS.get(unit, unit) if unit else _DEFAULT_UNITS[column.kind]
                for unit in values.units[name]
            }
            units.setdefault(name, set()).update(met)
        if file.unit and stated and all(stress_factor(unit) != stress_factor(file.unit) for unit in stated):
            raise InputError(
                f"it states its own unit, which is not {file.unit}: drop --unit, or mend the header"
            )
        ledger.warnings += _mixtures(block, [row for row in rows if row.number in tests], kind)
    if unknown := [name for name in file.borehole or () if name.casefold() not in boreholes]:
        raise InputError(f"it has no borehole {unknown[0]!r}; it has {', '.join([*boreholes.values()][:30])}")
    if not tests:
        reasons = "; ".join(list(dict.fromkeys(ledger.skipped.values()))[:4])
        raise InputError(f"no test is left to use ({reasons}): check the file and the filters")
    if len(blocks) > 1:
        ledger.warnings.append(f"The tables headed in rows {spans([b.number for b in blocks])} were pooled.")
    ledger.warnings += grid.warnings
    table = {name: np.array([test[name] for test in tests.values()]) for name in _OUTPUTS[kind]}
    for name in columns.keys() & set(ANGLES):
        angles = np.abs(table["beta"] if name == "beta" else 90 - table["beta"])
        if columns[name].unit is None and 0 < angles.max() < 3.15:
            raise InputError(f"{columns[name].label} looks like radians: add (rad) or (deg) to its header")
    used = {name: (column.label, " and ".join(sorted(units[name]))) for name, column in columns.items()}
    source = Source(
        os.fspath(file.path), grid.format, used, tuple(tests), tuple(sorted(ledger.skipped.items()))
    )
    return LabTable(table, source, tuple(ledger.all_warnings()))


def read_tests(file: LabFile, kind: str) -> LabTable:
    """The tests of one kind in `file`.

    "ucs" gives ucs; "pairs" ucs and mi; "triaxial" sigma3 and sigma1; "anisotropy" beta, sigma3 and sigma1.
    """
    data = read_bytes(Path(file.path), "a lab file", MAX_BYTES)
    try:
        return _read(data, file, kind)
    except InputError as error:
        raise InputError(f"{os.fspath(file.path)}: {error}") from None
