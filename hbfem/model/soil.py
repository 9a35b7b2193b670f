"""Mohr–Coulomb and Tresca ground."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from typing import ClassVar

import numpy as np

from hbfem._typing import Floats
from hbfem.errors import InputError
from hbfem.model.material import COMMON_RANGES, Material, Property
from hbfem.plasticity.envelope import mohr_coulomb_envelope
from hbfem.units import ANGLE, STRESS, Range

_NOMINAL_MODULUS = 100.0  # MPa


@dataclass(frozen=True)
class MohrCoulomb(Material):
    """Soil or rock with a cohesion in MPa and a friction angle in degrees; with no friction, Tresca's.

    Strength says nothing of a soil's stiffness, so the default modulus is a nominal 100 MPa: give
    `modulus` wherever settlement matters.
    """

    cohesion: Property
    friction_angle: Property = 0.0
    _: KW_ONLY
    unit_weight: Property = 0.0
    modulus: Property = None
    poisson: Property = 0.3

    RANGES: ClassVar = {
        "cohesion": Range(0.0, 1000.0, STRESS),
        "friction_angle": Range(0.0, 60.0, ANGLE),
        **COMMON_RANGES,
    }

    def __post_init__(self) -> None:
        super().__post_init__()
        if all(isinstance(value, float) and value == 0 for value in (self.cohesion, self.friction_angle)):
            raise InputError("cohesion and friction_angle are both zero: give the ground some strength")

    def envelope(self, values: Mapping[str, Floats]) -> Floats:
        return mohr_coulomb_envelope(values["cohesion"], values["friction_angle"])

    def default_modulus(self, values: Mapping[str, Floats]) -> Floats:
        return np.full(np.shape(values["cohesion"]), _NOMINAL_MODULUS)
