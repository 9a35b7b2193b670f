"""Collapse loads against exact solutions and invariants."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq

import hbfem

STRIP = hbfem.StripFooting(1.0)
ROCK = hbfem.RockMass(20, 45, 12, unit_weight=25)


def capacity(footing=STRIP, ground=ROCK, accuracy="draft", method="direct", **options):
    return hbfem.solve(footing, ground, method=method, accuracy=accuracy, **options).capacity


@pytest.mark.parametrize(("accuracy", "promise"), [("draft", 0.04), ("standard", 0.01), ("fine", 0.003)])
@pytest.mark.parametrize(
    ("rock", "surcharge", "exact"),  # by slip lines
    [
        (hbfem.RockMass(1, 10, 35), 0, 0.28339),
        (hbfem.RockMass(1, 100, 1), 0, 3.45023),
        (hbfem.RockMass(10, 25, 8, 0.3), 0.1, 3.30721),
    ],
)
def test_each_accuracy_keeps_its_promise(accuracy, promise, rock, surcharge, exact):
    result = hbfem.solve(
        STRIP, rock, load=hbfem.Load(surcharge=surcharge), method="direct", accuracy=accuracy
    )
    assert abs(result.capacity / exact - 1) <= result.error_estimate <= promise
    assert result.exact == pytest.approx(exact, rel=1e-4)
    assert result.warnings == ()


@pytest.mark.parametrize("method", ["direct", "elastoplastic"])
@pytest.mark.parametrize(("friction", "base"), [(0, "rough"), (20, "smooth"), (35, "rough")])
def test_prandtls_factors(method, friction, base):
    tangent = math.tan(math.radians(friction))
    n_q = math.exp(math.pi * tangent) * math.tan(math.radians(45 + friction / 2)) ** 2
    n_c = (n_q - 1) / tangent if friction else 2 + math.pi
    footing, options = hbfem.StripFooting(2.0, base=base), {"accuracy": "standard", "method": method}
    assert capacity(footing, hbfem.MohrCoulomb(0.05, friction), **options) == pytest.approx(
        0.05 * n_c, rel=0.01
    )
    if friction:
        found = capacity(footing, hbfem.MohrCoulomb(0, friction), load=hbfem.Load(surcharge=0.02), **options)
        assert found == pytest.approx(0.02 * n_q, rel=0.01)


def test_martins_n_gamma():
    sand = hbfem.MohrCoulomb(0, 30, unit_weight=20)
    assert capacity(hbfem.StripFooting(2.0), sand, "standard") == pytest.approx(14.75 * 0.020, rel=0.015)


@pytest.mark.parametrize(
    ("base", "friction", "factor"),
    [("smooth", 20, 20.1), ("rough", 0, 6.05)],  # Cox; Eason and Shield
)
def test_circles(base, friction, factor):
    result = hbfem.solve(hbfem.CircularFooting(2.0, base=base), hbfem.MohrCoulomb(0.1, friction))
    assert result.capacity == pytest.approx(0.1 * factor, rel=0.015)
    assert result.shape_factor == pytest.approx(factor / (14.835 if friction else 5.1416), rel=0.02)


@pytest.mark.parametrize("inclination", [8, 17, 30])
def test_greens_inclined_load_on_clay(inclination):
    slope = math.tan(math.radians(inclination))

    def excess(shear):
        return shear - slope * (1 + math.pi - math.asin(shear) + math.sqrt(1 - shear**2))

    exact = (brentq(excess, 0, 1) if excess(1) > 0 else 1) / slope
    found = capacity(STRIP, hbfem.MohrCoulomb(1.0), "standard", load=hbfem.Load(inclination=inclination))
    assert found == pytest.approx(exact, rel=0.015)


def test_weightless_capacity_scales_with_strength_alone():
    small = capacity(hbfem.StripFooting(0.1), hbfem.RockMass(0.5, 35, 9))
    assert capacity(hbfem.StripFooting(50), hbfem.RockMass(400, 35, 9)) == pytest.approx(
        800 * small, rel=1e-3
    )


def test_capacity_does_not_depend_on_the_modulus():
    soft, stiff = (
        hbfem.solve(STRIP, hbfem.RockMass(20, 45, 12, modulus=e), accuracy="draft") for e in (1e2, 1e5)
    )
    assert soft.capacity == pytest.approx(stiff.capacity, rel=1e-4)
    assert soft.settlement[1] / soft.pressure[1] == pytest.approx(
        1e3 * stiff.settlement[1] / stiff.pressure[1], 1e-2
    )


@pytest.mark.parametrize(
    "ground",
    [
        hbfem.Ground(ROCK, layers=[hbfem.Layer(0.4, ROCK), hbfem.Layer(0.9, ROCK)]),
        hbfem.Ground(ROCK, slope=hbfem.Slope(0, 5, 1)),
        hbfem.Ground(ROCK, slope=hbfem.Slope(0.05, 0.01, 1)),
        hbfem.Ground(ROCK, slope=hbfem.Slope(60, 5, 200)),
        hbfem.RockMass(20, 45, 12, unit_weight=25, anisotropy=hbfem.Anisotropy(1, 1, 35)),
        hbfem.RockMass(20, 45, 12, unit_weight=25, anisotropy=hbfem.Anisotropy(1, 1.00001, 35)),
        hbfem.RockMass(lambda x, y: 20, 45, 12, unit_weight=25),
        hbfem.HoekBrown(20, ROCK.mb, ROCK.s, ROCK.a, unit_weight=25),
    ],
)
def test_a_feature_that_changes_nothing_gives_the_plain_result(ground):
    assert capacity(ground=ground, accuracy="standard") == pytest.approx(
        capacity(accuracy="standard"), rel=0.004
    )


def test_mirrored_loads_and_dips_mirror_each_other():
    def found(load_sign, dip_sign):
        rock = hbfem.RockMass(20, 45, 12, anisotropy=hbfem.Anisotropy(0.9, 1.5, 30 * dip_sign))
        return capacity(
            ground=rock, load=hbfem.Load(inclination=12 * load_sign, eccentricity=0.1 * load_sign)
        )

    assert found(1, 1) == pytest.approx(found(-1, -1), rel=1e-3)
    assert abs(found(1, -1) / found(1, 1) - 1) > 0.05


def test_an_eccentric_base_takes_no_tension():
    """On weightless ground the load acts on Meyerhof's effective width, or a little more."""
    clay = hbfem.MohrCoulomb(1.0)
    ratio = capacity(ground=clay, accuracy="standard", load=hbfem.Load(eccentricity=0.3)) / (2 + math.pi)
    assert 0.4 <= ratio <= 0.4 * 1.08


def test_a_smooth_footing_at_a_weightless_clay_crest_has_the_exact_fan():
    ground = hbfem.Ground(hbfem.MohrCoulomb(1.0), slope=hbfem.Slope(40, 4, 0))
    found = capacity(hbfem.StripFooting(1.0, base="smooth"), ground, "standard")
    assert found == pytest.approx(2 + math.pi - 2 * math.radians(40), rel=0.015)


@pytest.mark.parametrize("function", [hbfem.solve, hbfem.bounds])
def test_a_vertical_cut_fails_past_its_known_height(function):
    """A vertical cut in clay stands up to γH/c = 3.78, however far off the footing is."""
    ground = hbfem.Ground(hbfem.MohrCoulomb(0.02, unit_weight=20), slope=hbfem.Slope(90, 4.0, 30))
    with pytest.raises(hbfem.UnstableGroundError, match="own weight"):
        function(STRIP, ground, accuracy="draft")


def test_a_cut_just_short_of_that_height_stands_with_a_warning():
    ground = hbfem.Ground(hbfem.MohrCoulomb(0.02, unit_weight=20), slope=hbfem.Slope(90, 3.4, 30))
    result = hbfem.solve(STRIP, ground, method="direct", accuracy="draft")
    assert result.capacity == pytest.approx(0.02 * (2 + math.pi), rel=0.04)
    assert any("close to failing" in warning for warning in result.warnings)


def test_sand_steeper_than_its_friction_angle_fails():
    ground = hbfem.Ground(hbfem.MohrCoulomb(0, 30, unit_weight=18), slope=hbfem.Slope(30.5, 4, 5))
    with pytest.raises(hbfem.UnstableGroundError, match="friction angle of 30"):
        capacity(ground=ground)


def test_a_small_box_is_reported():
    result = hbfem.solve(
        STRIP, hbfem.RockMass(10, 10, 35), domain=hbfem.Domain(width=20, depth=6), method="direct"
    )
    assert result.capacity > 1.02 * 2.8339
    assert any("boundary" in warning for warning in result.warnings)


def test_the_box_grows_to_hold_a_punching_mechanism():
    ground = hbfem.Ground(hbfem.RockMass(10, 25, 8), layers=[hbfem.Layer(1.0, hbfem.RockMass(80, 60, 15))])
    result = hbfem.solve(STRIP, ground, method="direct")
    bracket = hbfem.bounds(STRIP, ground, accuracy="draft")
    assert bracket.lower < result.capacity < bracket.upper
    assert result.warnings == ()


def test_strength_that_rises_with_depth_lies_between_its_extremes():
    fading = hbfem.RockMass(20, 45, 12, lambda x, y: np.clip(1 + y / 1.5, 0, 1))
    weak, strong = (capacity(ground=hbfem.RockMass(20, 45, 12, disturbance)) for disturbance in (1, 0))
    assert 1.05 * weak < capacity(ground=fading) < 0.95 * strong
