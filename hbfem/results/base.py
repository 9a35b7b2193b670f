"""What every result can do."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Row = tuple[str, str]
"""A label and its formatted value, unit included."""


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result(ABC):
    """An answer with its warnings and the inputs that gave it.

    Fields hold plain data only (numbers, strings, arrays, tuples, dicts with string keys, and hbfem's
    own frozen dataclasses of those), so that any result can be stored and loaded again.
    """

    kind: ClassVar[str]
    """The command that makes this result; it names the result in stored files."""
    title: ClassVar[str]

    warnings: tuple[str, ...] = ()
    inputs: tuple[Row, ...] = field(default=())
    """Everything needed to run the analysis again, options and seed included."""

    @abstractmethod
    def _values(self) -> dict[str, Any]:
        """The JSON keys, apart from `warnings`."""

    @abstractmethod
    def _summary(self) -> list[Row]:
        """The answer first, then its accuracy."""

    @abstractmethod
    def _method_text(self) -> str:
        """A few sentences that tell a checker how the answer was reached."""

    @abstractmethod
    def figures(self) -> dict[str, Figure]:
        """Every figure of this result, by a name fit for a file."""

    def _tables(self) -> dict[str, list[list[Any]]]:
        """Longer tables by a name fit for a file, each with its header as the first row."""
        return {}

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        return {**self._values(), "warnings": list(self.warnings)}
