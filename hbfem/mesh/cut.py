"""Making a triangulation follow straight lines: boundaries and interfaces."""

from collections.abc import Callable

import numpy as np

from hbfem._typing import Bools, Floats, Ints
from hbfem.mesh.mesh import edge_table, signed_areas
from hbfem.mesh.split import split_triangles

_ON_LINE = 1e-9  # footing widths
_SNAP = 0.35  # a point moves onto the line if that is within this share of an edge
_LEAST_SHRINK = 0.25  # of a triangle's area, by such moves


class Cutter:
    """A triangulation being cut. A point on an earlier line may only move along that line."""

    def __init__(self, points: Floats, triangles: Ints) -> None:
        self.points, self.triangles = points.copy(), triangles
        self._lines: list[tuple[Floats, float]] = []

    def hold(self, normal: tuple[float, float], offset: float) -> None:
        """Keep the points of the line normal · point = offset on it."""
        self._lines.append((np.array(normal), offset))

    def cut(self, normal: tuple[float, float], offset: float) -> None:
        """Put edges along the whole line normal · point = offset, for a unit `normal`."""
        edges, sides = edge_table(self.triangles, len(self.points))
        self._snap(edges, np.array(normal), offset)
        crossing, _, places = self._crossings(edges, np.array(normal), offset)
        new_point = np.full(len(edges), -1)
        new_point[crossing] = len(self.points) + np.arange(len(crossing))
        # Of a quadrilateral's two diagonals, the shorter gives the better triangles.
        self.points = np.concatenate([self.points, places])
        opposite = self.points[np.roll(self.triangles, 1, axis=1)]
        diagonal = np.linalg.norm(self.points[new_point[sides]] - opposite, axis=-1)
        self.triangles, _ = split_triangles(self.triangles, new_point[sides], -diagonal)
        distance = self.points @ normal - offset
        near = np.abs(distance) <= _ON_LINE
        self.points[near] -= distance[near, None] * normal
        self.hold(normal, offset)

    def keep(self, wanted: Callable[[Floats, Floats], Bools]) -> None:
        """Drop the triangles whose centroids (x, y) are not wanted."""
        triangles = self.triangles[wanted(*self.points[self.triangles].mean(axis=1).T)]
        used, renumbered = np.unique(triangles, return_inverse=True)
        self.points, self.triangles = self.points[used], renumbered.reshape(-1, 3)

    def _crossings(self, edges: Ints, normal: Floats, offset: float) -> tuple[Ints, Floats, Floats]:
        """The edges that cross the line, how far along each, and where."""
        distance = self.points @ normal - offset
        distance[np.abs(distance) <= _ON_LINE] = 0.0
        crossing = np.flatnonzero(distance[edges].prod(axis=1) < 0)
        start, end = edges[crossing].T
        share = distance[start] / (distance[start] - distance[end])
        return crossing, share, self.points[start] + share[:, None] * (self.points[end] - self.points[start])

    def _snap(self, edges: Ints, normal: Floats, offset: float) -> None:
        """Move points that lie close to the line onto it, so that the cut leaves no needless slivers."""
        crossing, share, places = self._crossings(edges, normal, offset)
        nearer = (share > 0.5).astype(int)
        mover, other = edges[crossing, nearer], edges[crossing, 1 - nearer]
        share = np.minimum(share, 1 - share)
        allowed = share < _SNAP
        for line, level in self._lines:
            on = np.abs(self.points @ line - level) <= _ON_LINE
            allowed &= on[other] | ~on[mover]
        order = np.flatnonzero(allowed)[np.argsort(share[allowed], kind="stable")]
        movers, first = np.unique(mover[order], return_index=True)
        before, areas = self.points.copy(), signed_areas(self.points, self.triangles)
        self.points[movers] = places[order[first]]
        while (
            spoilt := signed_areas(self.points, self.triangles) < np.minimum(_LEAST_SHRINK * areas, areas)
        ).any():
            self.points[self.triangles[spoilt]] = before[self.triangles[spoilt]]
