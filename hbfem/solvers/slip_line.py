"""The exact collapse of a strip on weightless, uniform ground, by the method of characteristics.

With u = mb σ3/σci + s and k = dσ1/dσ3 = 1 + a mb u^(a−1), the major principal direction turns by
dθ = √k u^(−a) du/mb along a slip line. It turns a right angle through the fan at the footing's edge,
from σ3 = surcharge beside the footing to σ1 = capacity under it. The base's roughness makes no difference.
"""

from dataclasses import dataclass

import numpy as np

from hbfem._typing import Floats
from hbfem.plasticity.envelope import strength

_STEPS = 256


@dataclass(frozen=True, eq=False)
class SlipLineField:
    """The fan, sampled from the surface's side to the footing's."""

    capacity: float
    angle: Floats
    """Of each straight slip line, in radians from the ground surface beside the footing, turning down"""
    radius: Floats
    """From the footing's edge to the bounding slip line along it, in footing widths"""

    @property
    def reach(self) -> float:
        """From the footing's edge to where the mechanism meets the surface, in footing widths."""
        return float(2 * self.radius[0] * np.cos(self.angle[0]))


def slip_line_field(envelope: Floats, surcharge: float = 0.0) -> SlipLineField:
    """The field for one envelope (σci, mb, s, a) with some strength under the surcharge."""
    sigma_ci, mb, s, a = map(float, envelope)
    start = mb * surcharge / sigma_ci + s
    turn = np.linspace(0, np.pi / 2, _STEPS + 1)
    if a == 1:
        k = np.full_like(turn, 1 + mb)
        growth = np.expm1(mb * turn / np.sqrt(k)) / mb if mb else turn
        sigma_3 = surcharge + sigma_ci * start * growth
    else:
        # In w = u^(1−a), dθ = √(1 + c/w) dw/(mb (1 − a)) with c = a mb, which integrates in closed form.
        c, first = a * mb, start ** (1 - a)

        def turned(w: Floats | float) -> Floats:
            return (np.sqrt(w * (w + c)) + c * np.arcsinh(np.sqrt(w / c))) / (mb * (1 - a))

        w = np.full_like(turn, first)
        for _ in range(60):  # the function is concave, so Newton's steps rise to the root
            step = (turned(first) + turn - turned(w)) * mb * (1 - a) / np.sqrt(1 + c / w)
            w = w + step
            if (np.abs(step) <= 1e-13 * w).all():
                break
        k = 1 + c / w
        sigma_3 = sigma_ci * (w ** (1 / (1 - a)) - s) / mb
    capacity = float(sigma_3[-1] + strength(envelope, sigma_3[-1]))

    half_angle = np.arctan(1 / np.sqrt(k))  # between a slip line and σ1
    angle = turn + half_angle
    spiral = 1 / np.tan(2 * half_angle)  # the tangent of the friction angle
    fall = np.concatenate([[0.0], np.cumsum((spiral[1:] + spiral[:-1]) / 2 * np.diff(angle))])
    return SlipLineField(capacity, angle, np.exp(fall[-1] - fall) / (2 * np.sin(half_angle[-1])))
