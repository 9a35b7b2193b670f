"""Six-node triangles on a mesh: the discrete model that both collapse solvers share."""

import math
from functools import cached_property

import numpy as np
import skfem

from hbfem._typing import Floats, Ints
from hbfem.mesh.mesh import ROLES, Mesh, pair_keys
from hbfem.model.problem import Problem
from hbfem.solvers.cholesky import Cholesky
from hbfem.solvers.rigid import padded_dofs, tie

_WEIGHTS = np.full(3, 1 / 6)
GAUSS_RULE = (np.array([[1, 4, 1], [1, 1, 4]]) / 6, _WEIGHTS)
"""Three inner points, point i nearest corner i."""
VERTEX_RULE = (np.array([[0.0, 1.0, 0.0], [0.0, 0.0, 1.0]]), _WEIGHTS)
"""The corners, where a linear strain has its extremes."""

_QUADRATIC_BERNSTEIN = np.array([[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [-0.5, -0.5, 2.0]])


class Discretisation:
    """Strain operators, supports and loads. See `hbfem.solvers.rigid` for the displacement vector.

    Attributes, for n nodes, E elements and C contacts:
        nodes           (n, 2) corners first, then mid-sides
        element_nodes   (E, 6) three corners, then the middles of sides 01, 12 and 20
        node_dofs       (n, 2) places of (ux, settlement) in the displacement vector
        dofs            (E, 12) the same for each element, node by node
        strain          (E, 3, 4, 12) (εxx, εyy, εzz, γxy) at each point; compression is positive
        volume          (E, 3) that each point stands for: per metre of a strip, or of a whole ring
        contact_dofs, contact_rows, contact_area    see `Ties`
        base_area       of the part of the footing that is modelled
    """

    def __init__(self, problem: Problem, mesh: Mesh, rule: tuple[Floats, Floats] = GAUSS_RULE) -> None:
        self.problem, self.mesh = problem, mesh
        grid = skfem.MeshTri(
            np.ascontiguousarray(mesh.points.T), np.ascontiguousarray(mesh.triangles.T), sort_t=False
        )
        basis = skfem.Basis(grid, skfem.ElementTriP2(), quadrature=rule)
        self.nodes: Floats = np.concatenate([mesh.points, mesh.points[grid.facets].mean(axis=0)])
        self.element_nodes: Ints = np.ascontiguousarray(basis.element_dofs.T)

        count = len(mesh.points)
        facet_keys = pair_keys(grid.facets.T, count)
        order = np.argsort(facet_keys)
        self._edges: dict[str, Ints] = {}
        for role in ROLES:
            pairs = mesh.boundaries[role]
            facets = order[np.searchsorted(facet_keys, pair_keys(pairs, count), sorter=order)]
            self._edges[role] = np.column_stack([pairs, basis.facet_dofs[0, facets]]).astype(np.int64)

        ties = tie(problem, self.nodes, self._edges, _QUADRATIC_BERNSTEIN)
        self.unknowns, self.control = ties.unknowns, ties.unknowns
        self.node_dofs = ties.dofs
        self.dofs: Ints = ties.dofs[self.element_nodes].reshape(-1, 12)
        self.contact_dofs, self.contact_rows = ties.contact_dofs, ties.contact_rows

        width = problem.footing.width
        shapes = np.stack([np.asarray(function[0]) for function in basis.basis], axis=-1)  # (E, 3, 6)
        by_x, by_y = np.stack([function[0].grad for function in basis.basis], axis=-1)
        self.strain: Floats = np.zeros((len(self.dofs), 3, 4, 12))
        self.strain[:, :, 0, 0::2] = -by_x
        self.strain[:, :, 1, 1::2] = by_y
        self.strain[:, :, 3, 0::2] = -by_y
        self.strain[:, :, 3, 1::2] = by_x
        if problem.axisymmetric:
            radius = np.einsum("epn,en->ep", shapes, self.nodes[self.element_nodes, 0])
            self.strain[:, :, 2, 0::2] = -shapes / radius[:, :, None]
            self.volume: Floats = basis.dx * 2 * math.pi * radius
            self.contact_area: Floats = ties.contact_length * math.pi * width
            self.base_area = math.pi * width**2 / 4
            self._weight_shares = np.einsum("ep,epn->en", self.volume, shapes)
        else:
            self.volume = np.ascontiguousarray(basis.dx)
            self.contact_area = ties.contact_length
            self.base_area = width / 2 if mesh.half else width
            # Exact whatever the rule, which a strict upper bound needs.
            self._weight_shares = np.outer(mesh.areas, [0, 0, 0, 1 / 3, 1 / 3, 1 / 3])

    @cached_property
    def block_dofs(self) -> Ints:
        """(E + C, 12) `dofs`, then `contact_dofs` padded with the zero entry."""
        return np.concatenate([self.dofs, padded_dofs(self.contact_dofs, 12, self.unknowns)])

    @cached_property
    def cholesky(self) -> Cholesky:
        """The factorisation for matrices with one block for each row of `block_dofs`."""
        return Cholesky(self.block_dofs, self.unknowns)

    def load(self, unit_weight: Floats) -> Floats:
        """The force vector of the ground's weight (E,) in MN/m³ and of the surcharge, in MN."""
        forces = np.zeros(self.unknowns + 2)
        np.add.at(forces, self.dofs[:, 1::2], self._weight_shares * unit_weight[:, None])
        edges = self._edges["surface"]
        x = self.nodes[edges, 0]
        shares = np.abs(x[:, 1:2] - x[:, :1]) * np.array([1, 1, 4]) / 6  # Simpson's rule
        if self.problem.axisymmetric:
            shares = shares * 2 * math.pi * x
        np.add.at(forces, self.node_dofs[edges, 1], self.problem.load.surcharge * shares)
        return forces

    def strains(self, displacement: Floats) -> Floats:
        """(E, 3, 4) for a displacement vector."""
        return np.einsum("epij,ej->epi", self.strain, displacement[self.dofs])

    def sinking(self, displacement: Floats) -> Floats:
        """(E,) settlement integrated over each element: the work done by a unit weight."""
        return np.einsum("en,en->e", self._weight_shares, displacement[self.dofs[:, 1::2]])

    def nodal(self, displacement: Floats) -> Floats:
        """(n, 2) (ux, uy) at the nodes, with y upward."""
        return displacement[self.node_dofs] * [1.0, -1.0]
