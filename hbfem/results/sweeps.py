"""Capacity over a range of loads, or of bedding dips."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from hbfem._typing import Floats
from hbfem.report.sketch import Sketch
from hbfem.results.base import Result, Row
from hbfem.results.solve import ASSUMPTIONS

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class _Sweep(Result):
    method: str
    accuracy: str
    error_estimate: float | None
    """The largest estimated mesh error of any point, as a share of its capacity"""
    sketch: Sketch

    @abstractmethod
    def _series(self) -> dict[str, dict[str, Floats]]:
        """The columns of each curve."""

    def _values(self) -> dict[str, Any]:
        own = {"method": self.method, "accuracy": self.accuracy, "error_estimate": self.error_estimate}
        return {**self._series(), **own}

    def _tables(self) -> dict[str, list[list[Any]]]:
        series = {name: (list(it), np.column_stack([*it.values()])) for name, it in self._series().items()}
        return {name: [header, *rows.tolist()] for name, (header, rows) in series.items() if len(rows)}

    def _accuracy_rows(self) -> list[Row]:
        error = (
            []
            if self.error_estimate is None
            else [("Estimated mesh error", f"{self.error_estimate:.2%} at most")]
        )
        return [*error, ("Method", f"{self.method}, {self.accuracy} accuracy")]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class EnvelopeResult(_Sweep):
    """What `hbfem.envelope` finds. Forces are in MN/m and moments in MN·m/m."""

    kind: ClassVar[str] = "envelope"
    title: ClassVar[str] = "Failure envelopes"
    _shown_tables: ClassVar = ("vh", "vm")

    inclination: Floats
    inclined_load: Floats
    """The vertical load at collapse, at each `inclination`"""
    eccentricity: Floats
    eccentric_load: Floats
    """The vertical load at collapse, at each `eccentricity`"""

    @property
    def horizontal_load(self) -> Floats:
        """At each `inclination`."""
        return self.inclined_load * np.tan(np.radians(self.inclination))

    @property
    def moment(self) -> Floats:
        """At each `eccentricity`."""
        return self.eccentric_load * self.eccentricity

    def _series(self) -> dict[str, dict[str, Floats]]:
        return {
            "vh": {
                "inclination_deg": self.inclination,
                "vertical_mn_per_m": self.inclined_load,
                "horizontal_mn_per_m": self.horizontal_load,
            },
            "vm": {
                "eccentricity_m": self.eccentricity,
                "vertical_mn_per_m": self.eccentric_load,
                "moment_mnm_per_m": self.moment,
            },
        }

    def _summary(self) -> list[Row]:
        rows = [("Largest V traced", f"{max([*self.inclined_load, *self.eccentric_load]):.4g} MN/m")]
        for name, unit, values, vertical in (
            ("H", "MN/m", self.horizontal_load, self.inclined_load),
            ("M", "MN·m/m", self.moment, self.eccentric_load),
        ):
            if len(values):
                at = len(values) - 1 - np.abs(values[::-1]).argmax()
                rows.append(
                    (f"Largest {name} traced", f"{values[at]:.4g} {unit}, at V = {vertical[at]:.4g} MN/m")
                )
        return rows + self._accuracy_rows()

    def _method_text(self) -> str:
        return (
            "Each point is a finite-element collapse load at a fixed inclination and eccentricity. The "
            "footing is free to tilt and slide, and its base takes no tension. Where the ground is "
            "symmetric, a load and its mirror image share one solve. The envelope is convex, so the "
            f"straight lines between the points lie inside it. {ASSUMPTIONS}"
        )

    def figures(self) -> dict[str, Figure]:
        from hbfem.report.problem_figure import problem_figure
        from hbfem.report.sweep_figures import envelope_figure

        curves = {
            "Horizontal load H (MN/m)": (self.inclined_load, self.horizontal_load),
            "Moment M (MN·m/m)": (self.eccentric_load, self.moment),
        }
        traced = {label: curve for label, curve in curves.items() if len(curve[0])}
        return {"problem": problem_figure(self.sketch), "envelopes": envelope_figure(traced)}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class DipResult(_Sweep):
    """What `hbfem.dip_sweep` finds: `capacity` in MPa at each `dip` in degrees."""

    kind: ClassVar[str] = "dip"
    title: ClassVar[str] = "Capacity against the dip of the bedding"
    _shown_tables: ClassVar = ("curve",)

    dip: Floats
    capacity: Floats
    isotropic: float
    """The capacity with C_N = C_S = 1"""

    def _series(self) -> dict[str, dict[str, Floats]]:
        return {"curve": {"dip_deg": self.dip, "capacity_mpa": self.capacity}}

    def _values(self) -> dict[str, Any]:
        return {"least_mpa": self.capacity.min(), "isotropic_mpa": self.isotropic, **super()._values()}

    def _summary(self) -> list[Row]:
        def extreme(value: float) -> str:
            dips = " and ".join(f"{dip:g}°" for dip in self.dip[self.capacity == value])
            return f"{value:#.4g} MPa, at a dip of {dips}"

        return [
            ("Least capacity traced", extreme(self.capacity.min())),
            ("Greatest capacity traced", extreme(self.capacity.max())),
            ("Without anisotropy", f"{self.isotropic:#.4g} MPa"),
            *self._accuracy_rows(),
        ]

    def _method_text(self) -> str:
        return (
            "Each point is a finite-element collapse load under the anisotropic Hoek–Brown criterion of "
            "Gomes et al. (2021), with all the bedding at that dip. A positive dip descends towards +x. "
            f"Where the rest of the problem is symmetric, opposite dips share one solve. {ASSUMPTIONS}"
        )

    def figures(self) -> dict[str, Figure]:
        from hbfem.report.problem_figure import problem_figure
        from hbfem.report.sweep_figures import dip_figure

        return {
            "problem": problem_figure(self.sketch),
            "dip": dip_figure(self.dip, self.capacity, self.isotropic),
        }
