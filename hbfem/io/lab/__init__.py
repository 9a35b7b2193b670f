"""The one reader of laboratory files: delimited text, XLSX and AGS4.

bytes → grids of cells (text, workbook, ags) → header and columns (layout) → rows → tests (reader).
"""

from hbfem.io.lab.options import LabFile
from hbfem.io.lab.reader import LabTable, read_tests
from hbfem.io.lab.source import Source

__all__ = ["LabFile", "LabTable", "Source", "read_tests"]
