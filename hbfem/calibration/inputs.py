"""Calibrations as uncertain inputs of a footing study."""

import math
from dataclasses import dataclass

import numpy as np

from hbfem._typing import Floats
from hbfem.calibration.anisotropy import AnisotropyFit
from hbfem.calibration.mi import MiFit
from hbfem.calibration.triaxial import TriaxialFit
from hbfem.units import check_choice
from hbfem.uq.inputs import Distribution, JointSamples, Lognormal, Samples

SPREADS = ("specimen", "mean")
_CERTAIN = 1e-9  # a coefficient of variation that is only round-off
_WIDEST = 3.0  # coefficient of variation that a lognormal input may have


@dataclass(frozen=True)
class Inputs:
    """Distributions by parameter name; a plain number where the tests show no spread."""

    values: dict[str, Distribution | float]
    warnings: tuple[str, ...] = ()


def _joint(columns: dict[str, Floats]) -> dict[str, Distribution | float]:
    varying = {name: each for name, each in columns.items() if each.std() > _CERTAIN * each.mean()}
    table = JointSamples(varying) if varying else None
    return {
        name: table[name] if table and name in varying else float(each.mean())
        for name, each in columns.items()
    }


def strength_input(ucs: Floats, spread: str) -> Inputs:
    """σci as a lognormal about the mean UCS, with the variance of one more specimen or of the mean.

    Both are Student's: s²(1 + 1/n) or s²/n, times (n − 1)/(n − 3), which is taken as 3 below four tests.
    """
    count, mean = ucs.size, float(ucs.mean())
    share = (check_choice("spread", spread, SPREADS) == "specimen") + 1 / count
    if np.ptp(ucs) == 0:
        return Inputs({"sigma_ci": mean}, ("The UCS tests show no spread, so σci is taken as certain.",))
    student = (count - 1) / (count - 3) if count > 3 else 3
    cov = float(ucs.std(ddof=1)) / mean * math.sqrt(share * student)
    warnings = [f"The spread of σci rests on only {count} UCS tests, and may be much larger."] * (count < 5)
    if cov > _WIDEST:
        warnings.append(
            f"The UCS tests give σci a COV of {cov:.0%}, cut to {_WIDEST:.0%}: split them by rock."
        )
    return Inputs({"sigma_ci": Lognormal(mean, cov=min(cov, _WIDEST))}, tuple(warnings))


def ucs_inputs(fit: MiFit, spread: str) -> Inputs:
    """σci and mi, independent: the tests measure one, and the other rests mostly on the chart."""
    strength = strength_input(fit.ucs, spread)
    mi = Samples(fit.stratified if spread == "specimen" else fit.mean_samples)
    return Inputs(strength.values | {"mi": mi}, strength.warnings)


def triaxial_inputs(fit: TriaxialFit) -> Inputs:
    """The bootstrap's pairs (σci, mi), but for those with mi ≤ 0, which no solver can take."""
    possible = fit.mi_samples > 0
    warnings = [
        f"The {1 - possible.mean():.1%} of bootstrap resamples with mi ≤ 0 cannot enter a footing analysis, "
        "which therefore understates the chance of a very low capacity. More tests would remove them."
    ] * (not possible.all())
    columns = {"sigma_ci": fit.sigma_ci_samples[possible], "mi": fit.mi_samples[possible]}
    return Inputs(_joint(columns), tuple(warnings))


def anisotropy_inputs(fit: AnisotropyFit) -> Inputs:
    """The joint posterior of C_N, C_S and whichever of σci and mi were inferred, with the fixed ones."""
    columns = {each.name: fit.samples[:, k] for k, each in enumerate(fit.estimates)}
    return Inputs(_joint(columns) | fit.fixed)
