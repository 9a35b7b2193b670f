"""The one family of strength envelopes that every kernel works with.

    σ1 − σ3 = σci (mb σ3/σci + s)^a,    compression positive, 0 < a ≤ 1.

Hoek–Brown is the general member. Mohr–Coulomb has a = 1, and Tresca has mb = 0 as well.
An envelope is an array whose last axis holds (σci, mb, s, a).
"""

import numpy as np
from numpy.typing import ArrayLike

from hbfem._typing import Floats


def envelope_of(sigma_ci: ArrayLike, mb: ArrayLike, s: ArrayLike, a: ArrayLike) -> Floats:
    """The four constants, broadcast and stacked to (..., 4)."""
    return np.stack(np.broadcast_arrays(sigma_ci, mb, s, a), axis=-1).astype(float)


def hoek_brown_envelope(
    sigma_ci: ArrayLike, gsi: ArrayLike, mi: ArrayLike, disturbance: ArrayLike = 0.0
) -> Floats:
    """The generalised Hoek–Brown envelope (2002 edition) of a rock mass."""
    gsi, disturbance = np.asarray(gsi, float), np.asarray(disturbance, float)
    mb = np.asarray(mi, float) * np.exp((gsi - 100) / (28 - 14 * disturbance))
    s = np.exp((gsi - 100) / (9 - 3 * disturbance))
    a = 0.5 + (np.exp(-gsi / 15) - np.exp(-20 / 3)) / 6
    return envelope_of(sigma_ci, mb, s, a)


def mohr_coulomb_envelope(cohesion: ArrayLike, friction_angle: ArrayLike) -> Floats:
    """The straight envelope of a cohesion in MPa and a friction angle in degrees."""
    angle = np.radians(np.asarray(friction_angle, float))
    scale = 2 / (1 - np.sin(angle))
    return envelope_of(1.0, scale * np.sin(angle), scale * np.asarray(cohesion, float) * np.cos(angle), 1.0)


def strength(envelope: Floats, sigma_3: ArrayLike) -> Floats:
    """σ1 − σ3 at failure under the confinement σ3. It is zero beyond the tensile limit."""
    sigma_ci, mb, s, a = np.moveaxis(envelope, -1, 0)
    return sigma_ci * np.maximum(mb * np.asarray(sigma_3, float) / sigma_ci + s, 0.0) ** a
