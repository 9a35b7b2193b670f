"""The uniaxial tests of an AGS4 file: its group RUCS."""

import itertools
import re

from hbfem.errors import InputError
from hbfem.io.lab.grid import MAX_TABLE_BYTES, TRIM, Grid, Row
from hbfem.io.lab.text import split_records, to_rows

_GROUP = re.compile(r'^[ \t]*"?GROUP"?[ \t]*([,;\t])[ \t]*"?(\w{3,5})"?[ \t,;"]*$', re.MULTILINE | re.I)
_VERSION_3 = re.compile(r'^"\*\*\w{4}"', re.MULTILINE)
_MOST_GROUPS = 1000
_DEPTHS = ("SPEC_DPTH", "SAMP_TOP")  # the specimen's own depth, or else its sample's


def is_ags(text: str) -> bool:
    if _VERSION_3.search(text[:10_000]):
        raise InputError("it is AGS3: convert it to AGS4, or export the tests as CSV")
    return bool(_GROUP.search(text[:10_000]) and re.search(r'(?im)^[ \t]*"?HEADING\b', text[:20_000]))


def _tests(rows: list[Row]) -> list[Row]:
    """One RUCS group as a header and rows of borehole, depth and UCS."""
    kinds = [str(row[0]).upper() for row in rows]
    headings = [str(cell).upper() for cell in rows[0].cells] if kinds[:1] == ["HEADING"] else []
    if headings.count("RUCS_UCS") != 1:
        raise InputError("its group RUCS must open with a HEADING row that has RUCS_UCS once")
    width = len(rows[0].filled)
    for kind, row in zip(kinds[1:], rows[1:], strict=True):
        broken = len(row.cells) < width or any(row.cells[len(headings) :]) or any(row.cells[width:])
        if kind not in ("UNIT", "TYPE", "DATA") or broken:
            raise InputError(
                f"row {row.number} ({row}) is not a UNIT, TYPE or DATA row with the {width} fields of the "
                "RUCS heading: mend or remove it"
            )

    def field(row: Row, heading: str) -> str:
        return str(row[headings.index(heading)]) if heading in headings else ""

    units = rows[kinds.index("UNIT")] if "UNIT" in kinds else Row(0, [])
    depth_units = {field(units, heading) for heading in _DEPTHS} - {""}
    depths = _DEPTHS if len(depth_units) < 2 else _DEPTHS[:1]
    depth_unit = field(units, depths[0]) or field(units, depths[-1])
    ucs = f"RUCS_UCS ({field(units, 'RUCS_UCS')})".removesuffix(" ()")
    table = [Row(rows[0].number, ["LOCA_ID", f"SPEC_DPTH ({depth_unit or 'm'})", ucs])]
    for kind, row in zip(kinds, rows, strict=True):
        if kind == "DATA":
            depth = field(row, depths[0]) or field(row, depths[-1])
            table.append(Row(row.number, [field(row, "LOCA_ID"), depth, field(row, "RUCS_UCS") or "n/a"]))
    return table


def ags_grid(text: str, encoding: str) -> Grid:
    """The rows of RUCS under their own line numbers. No other group is parsed."""
    names: list[str] = []
    rows: list[Row] = []
    start = None
    groups = list(itertools.islice(_GROUP.finditer(text), _MOST_GROUPS + 1))
    if len(groups) > _MOST_GROUPS:
        raise InputError(f"it has over {_MOST_GROUPS:,} groups. {TRIM}")
    for group in [*groups, None]:
        if start is not None:
            body = text[start.end() : group.start() if group else None]
            if len(body) > MAX_TABLE_BYTES or rows:
                raise InputError(f"its group RUCS is repeated, or over {MAX_TABLE_BYTES / 1e6:g} MB. {TRIM}")
            first_line = text.count("\n", 0, start.end()) + 1
            rows = _tests(to_rows(split_records(body, start[1], first_line)))
        start = group if group and group[2].upper() == "RUCS" else None
        names += [group[2]] if group else []
    if not rows:
        raise InputError(f"it has no group RUCS of uniaxial tests; its groups are {', '.join(names[:40])}")
    return Grid(rows, f"AGS4 group RUCS, {encoding}", "\t")
