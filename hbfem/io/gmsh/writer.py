"""Writing a mesh so that Gmsh, and hbfem itself, can read it."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from hbfem.io.files import replacing
from hbfem.mesh.mesh import Mesh


def write_mesh(path: Path, mesh: Mesh, regions: Sequence[str]) -> None:
    """Write format 2.2 as text, with a physical curve for each role and a surface for each of `regions`."""
    import meshio

    groups = [(role, 1, "line", pairs) for role, pairs in mesh.boundaries.items()]
    for index, name in enumerate(regions):
        # meshio keeps one group for each name, and names are matched in any case when read.
        name = name.upper() if name in mesh.boundaries else name.replace('"', "'")
        groups.append((name, 2, "triangle", mesh.triangles[mesh.region == index]))
    groups = [group for group in groups if len(group[3])]
    tags = [np.full(len(group[3]), number) for number, group in enumerate(groups, start=1)]
    output = meshio.Mesh(
        np.pad(mesh.points, ((0, 0), (0, 1))),
        [(kind, cells) for _, _, kind, cells in groups],
        cell_data={"gmsh:physical": list(tags), "gmsh:geometrical": list(tags)},
        field_data={
            name: [number, dimension] for number, (name, dimension, *_) in enumerate(groups, start=1)
        },
    )
    with replacing(path) as scratch:
        meshio.gmsh.write(scratch, output, fmt_version="2.2", binary=False)
