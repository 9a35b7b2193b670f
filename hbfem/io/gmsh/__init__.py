"""The user's own mesh, in Gmsh's format."""

from hbfem.io.gmsh.reader import read_mesh
from hbfem.io.gmsh.writer import write_mesh

__all__ = ["read_mesh", "write_mesh"]
