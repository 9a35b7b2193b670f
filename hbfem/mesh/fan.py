"""The half mesh round a footing's edge: rays from the edge, and rings that are copies of a slip line."""

from dataclasses import dataclass

import numpy as np

from hbfem._typing import Bools, Floats, Ints


@dataclass(frozen=True)
class FanDensity:
    """How finely a fan is drawn. Ring sizes are fractions of the slip line's."""

    rays: int
    """Across the radial shear zone"""
    first_ring: float
    inner_growth: float
    """The ratio between rings near the edge"""
    ring_step: float
    """The widest spacing of rings inside the slip line, and their spacing next to it"""
    fine_until: float
    """Rays thin out and rings spread beyond this ring"""
    outer_spacing: float
    """Radians; rays thin out until they are about this far apart"""


def fan_mesh(
    angle: Floats, radius: Floats, density: FanDensity, extent: float, embedded: bool
) -> tuple[Floats, Ints]:
    """Points and triangles round an edge at the origin, out to `extent` each way, in footing widths.

    `angle` and `radius` trace the slip line through the radial shear zone. The base lies along −x.
    """
    rays, outline = _rays(angle, radius, density, embedded)
    last = 1.5 * max(extent, 2 * density.fine_until * outline.max()) / outline.min()
    rings = _rings(density, last)
    directions = np.column_stack([np.cos(rays), -np.sin(rays)])
    directions[np.abs(directions) < 1e-15] = 0.0
    # The surface, the wall and the base stay rays in every ring.
    essential = np.isin(rays, (-np.pi / 2, 0.0, np.pi))
    triangles: list[tuple[int, int, int]] = []
    kept: Ints = np.arange(len(rays))
    points, inner, count = [np.zeros((1, 2))], None, 1
    for previous, ring in zip([0.0, *rings], rings, strict=False):
        if previous > density.fine_until:
            kept = _thinned(rays, kept, essential, min(0.6 * np.log(ring / previous), density.outer_spacing))
        outer = (count + np.arange(len(kept)), rays[kept])
        # Far out, the rings turn into circles.
        roundness = np.clip(np.log(ring / density.fine_until) / np.log(last / density.fine_until), 0, 1)
        radii = ring * outline[kept] * (outline.min() / outline[kept]) ** roundness
        points.append(directions[kept] * radii[:, None])
        count += len(kept)
        if inner is None:
            triangles += [(0, point + 1, point) for point in range(1, len(kept))]
        else:
            triangles += _stitch(inner, outer)
        inner = outer
    return np.concatenate(points), np.array(triangles, np.int64)


def _rays(angle: Floats, radius: Floats, density: FanDensity, embedded: bool) -> tuple[Floats, Floats]:
    """The rays' angles, and the distance along each to the outline of the mechanism."""
    # Stress and velocity change fastest where the spiral does.
    measure = angle - 0.3 * np.log(radius)
    fan = np.interp(np.linspace(measure[0], measure[-1], density.rays + 1), measure, angle)
    spacing = (angle[-1] - angle[0]) / density.rays * 1.3
    first, last = angle[0], angle[-1]

    def between(start: float, stop: float, step: float) -> Floats:
        return np.linspace(start, stop, max(2, int(np.ceil((stop - start) / step))) + 1)

    passive, active = between(0, first, spacing)[:-1], between(last, np.pi, 1.5 * spacing)[1:]
    above = between(-np.pi / 2, 0, 1.3 * spacing)[:-1] if embedded else np.empty(0)
    reach = 2 * radius[0] * np.cos(first)
    outline = [
        reach * np.exp(above),
        reach * np.sin(first) / np.sin(first + passive),
        np.exp(np.interp(fan, angle, np.log(radius))),
        -0.5 / np.cos(active),
    ]
    return np.concatenate([above, passive, fan, active]), np.concatenate(outline)


def _rings(density: FanDensity, last: float) -> list[float]:
    inner = [1.0]
    while inner[-1] > density.first_ring:
        inner.append(max(inner[-1] - density.ring_step, inner[-1] / density.inner_growth))
    rings = inner[::-1]
    growth = 1 + min(density.ring_step, 0.25)
    while rings[-1] < last:
        rings.append(rings[-1] * growth)
        if rings[-1] > density.fine_until:
            growth = min(1 + 1.6 * (growth - 1), 2.0)
    return rings


def _thinned(rays: Floats, kept: Ints, essential: Bools, spacing: float) -> Ints:
    """`kept` without those rays whose neighbours lie within twice `spacing`; never two in a row."""
    result = [kept[0]]
    for index in range(1, len(kept) - 1):
        crowded = rays[kept[index + 1]] - rays[kept[index - 1]] < 2 * spacing
        if essential[kept[index]] or result[-1] != kept[index - 1] or not crowded:
            result.append(kept[index])
    return np.array([*result, kept[-1]])


def _stitch(inner: tuple[Ints, Floats], outer: tuple[Ints, Floats]) -> list[tuple[int, int, int]]:
    """Triangles between two rings, each given as (points, angles). The outer's rays are among the inner's."""
    place = np.searchsorted(inner[1], outer[1])
    triangles = []
    for index in range(len(place) - 1):
        a, b = inner[0][place[index]], inner[0][place[index + 1]]
        c, d = outer[0][index], outer[0][index + 1]
        if b - a == 2:
            triangles += [(a, a + 1, c), (a + 1, d, c), (a + 1, b, d)]
        else:
            triangles += [(a, b, d), (a, d, c)]
    return triangles
