"""Splitting chosen edges of a triangulation. The result is always conforming and untangled."""

import numpy as np

from hbfem._typing import Floats, Ints


def split_triangles(triangles: Ints, new_point: Ints, priority: Floats) -> tuple[Ints, Ints]:
    """The pieces of the triangles, and the triangle that each came from.

    `new_point` (E, 3) is the point put on each side, or −1. Where a triangle has several, the side with
    the highest `priority` (E, 3) is joined to the opposite corner, and the others to its new point.
    """
    parent = np.arange(len(triangles))
    touched = new_point.max(axis=1) >= 0
    pieces, parents = [triangles[~touched]], [parent[~touched]]
    first = np.argmax(np.where(new_point >= 0, priority, -np.inf)[touched], axis=1)
    turn = (first[:, None] + np.arange(3)) % 3
    a, b, c = np.take_along_axis(triangles[touched], turn, axis=1).T
    middle, on_bc, on_ca = np.take_along_axis(new_point[touched], turn, axis=1).T
    parent = parent[touched]
    for start, end, point in ((b, c, on_bc), (c, a, on_ca)):
        cut = point >= 0
        pieces += [
            np.column_stack([start, np.where(cut, point, end), middle]),
            np.column_stack([point, end, middle])[cut],
        ]
        parents += [parent, parent[cut]]
    return np.concatenate(pieces), np.concatenate(parents)
