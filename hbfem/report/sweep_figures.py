"""Graphs of many solves: envelopes, dips and validation."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from hbfem._typing import Floats
from hbfem.report.style import BLUE, COLOUR_MAP, GREY, new_figure


def envelope_figure(curves: Mapping[str, tuple[Floats, Floats]]) -> Figure:
    """One panel for each curve of (V, H or M), by its axis label."""
    figure, _ = new_figure(1, len(curves), height=3.4)
    for axes, (label, (vertical, other)) in zip(figure.axes, curves.items(), strict=True):
        axes.fill([0, *vertical], [0, *other], color=BLUE, alpha=0.12, lw=0, label="Carried")
        axes.plot(vertical, other, "o-", ms=3.5, color=BLUE, label="Collapse")
        axes.axhline(0, color=GREY, lw=0.6)
        axes.set(xlabel="Vertical load V (MN/m)", ylabel=label, xlim=(0, None))
        axes.grid(alpha=0.3)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=2, frameon=False)
    return figure


def dip_figure(dip: Floats, capacity: Floats, isotropic: float) -> Figure:
    figure, axes = new_figure(height=3.4)
    axes.plot(dip, capacity, "o-", ms=4, color=BLUE, label="Bedded rock")
    axes.axhline(isotropic, color=GREY, ls="--", lw=1, label="Without anisotropy")
    axes.set(xlabel="Dip of the bedding (degrees, positive down towards +x)", ylabel="Capacity (MPa)")
    axes.set_ylim(0, 1.1 * max(capacity.max(), isotropic))
    axes.locator_params("x", steps=[1, 1.5, 3, 10])
    axes.legend(loc="lower right", fontsize="small")
    axes.grid(alpha=0.3)
    return figure


def comparison_figure(errors: Mapping[str, Sequence[tuple[float, float]]]) -> Figure:
    """Each source's (exact capacity, relative distance from it)."""
    figure, axes = new_figure(height=3.4)
    axes.axhline(0, color=GREY, lw=0.8)
    for (name, pairs), marker in zip(errors.items(), "os^Dv<>", strict=False):
        exact, error = np.array(pairs).T
        label = name[:40].replace("$", r"\$").replace("_", " ")
        axes.plot(exact, 100 * error, marker, ms=5, mfc=None if name == "hbfem" else "none", label=label)
    low, high = axes.dataLim.intervalx
    axes.set(xscale="log" if high > 30 * low else "linear", xlabel="Exact capacity (MPa)")
    axes.set_ylabel("Distance from exact (%)")
    figure.legend(loc="outside lower center", ncols=4, frameon=False, fontsize="small")
    axes.grid(alpha=0.3)
    return figure


def grid_figure(rows: Sequence[tuple[float, float, float, float]]) -> Figure:
    """Rows of (GSI, mi, hbfem's factor, the exact one)."""
    figure, (values, errors) = new_figure(1, 2, height=3.7)
    gsi, mi, ours, exact = np.array(rows).T
    levels = np.unique(mi)
    for level, colour in zip(levels, colormaps[COLOUR_MAP](np.linspace(0, 0.9, len(levels))), strict=True):
        at = mi == level
        values.semilogy(gsi[at], exact[at], color=colour, lw=1)
        values.semilogy(gsi[at], ours[at], "o", ms=3, color=colour)
        errors.plot(
            gsi[at], 100 * (ours[at] / exact[at] - 1), "o-", ms=3, lw=1, color=colour, label=f"mi {level:g}"
        )
    values.set_title("Lines: exact. Dots: hbfem", fontsize="medium")
    values.set(xlabel="GSI", ylabel="Capacity / σci")
    errors.axhline(0, color=GREY, lw=0.8)
    errors.set(xlabel="GSI", ylabel="Distance from exact (%)")
    figure.legend(loc="outside lower center", ncols=8, frameon=False, fontsize="small", columnspacing=1)
    for axes in (values, errors):
        axes.grid(alpha=0.3)
    return figure
