"""The interior-point method's work at each stress point.

A point's slack is s = (t, d1, d2) in the second-order cone, where t tends to g(p), and its multiplier z is
in the same cone. The envelope is linearised at t, which is always positive, so the apex needs no care.
With J = diag(g′, 1, 1) and Nesterov and Todd's scaling W, the Newton equations of a point are

    B du + Jᵀ dz − z0 κ dt e0 = −(B u + Jᵀ z),    ds = J dx + (g − t) e0,    W dz + W⁻¹ ds = q,

where κ = −dg′/dt. They condense to dx = C (B du + h).
"""

import numpy as np

from hbfem._compile import kernel
from hbfem._typing import Floats, Ints

Triple = tuple[float, float, float]

# Columns of the table that `linearise` fills.
SLOPE, SLIP, CURVE, ETA, W0, W1, W2, L0, L1, L2, R0, R1, R2, E1, E2, MAIN_P, MAIN_D, ALONG, ACROSS = range(19)
COLUMNS = 19


@kernel
def radius(cones: Floats, pressure: Floats) -> Floats:
    """g(p) at each point, for pressures above the apex."""
    result = np.empty(len(pressure))
    for k in range(len(pressure)):
        power, alpha, beta = cones[k, 0], cones[k, 1], cones[k, 2]
        if power == 1:
            result[k] = alpha * pressure[k] + beta
            continue
        reach = pressure[k] + beta
        t = min(reach, (reach / alpha) ** (1 / power))
        for _ in range(4):  # from above on a convex function, and a starting point needs few digits
            term = alpha * t**power
            t -= (t + term - reach) / (1 + power * term / t)
        result[k] = t
    return result


@kernel
def _boost(w0: float, w1: float, w2: float, v0: float, v1: float, v2: float) -> Triple:
    """W v for η = 1. Negating w1 and w2 gives the inverse."""
    dot = w1 * v1 + w2 * v2
    factor = v0 + dot / (1 + w0)
    return w0 * v0 + dot, v1 + factor * w1, v2 + factor * w2


@kernel
def _strain(operator: Floats, k: int, dofs: Ints, block: int, u: Floats) -> Triple:
    e0 = e1 = e2 = 0.0
    for j in range(dofs.shape[1]):
        value = u[dofs[block, j]]
        e0 += operator[k, 0, j] * value
        e1 += operator[k, 1, j] * value
        e2 += operator[k, 2, j] * value
    return e0, e1, e2


@kernel
def _add_forces(
    operator: Floats, k: int, dofs: Ints, block: int, x0: float, x1: float, x2: float, forces: Floats
) -> None:
    for j in range(dofs.shape[1]):
        forces[dofs[block, j]] += operator[k, 0, j] * x0 + operator[k, 1, j] * x1 + operator[k, 2, j] * x2


@kernel
def _condensed(table: Floats, k: int, v0: float, v1: float, v2: float) -> Triple:
    """C v, through C's factors. Its eigenvalues spread as 1/μ², so its entries would lose the smallest."""
    e1, e2 = table[k, E1], table[k, E2]
    along, across = e1 * v1 + e2 * v2, (e1 * v2 - e2 * v1) * table[k, ACROSS]
    main = table[k, MAIN_P] * v0 + table[k, MAIN_D] * along
    along = table[k, MAIN_D] * main + table[k, ALONG] * along
    return table[k, MAIN_P] * main, along * e1 - across * e2, along * e2 + across * e1


@kernel
def add_forces(operator: Floats, dofs: Ints, block: Ints, x: Floats, forces: Floats) -> None:
    """Add the forces of the stresses x (P, 3) to a force vector."""
    for k in range(len(block)):
        _add_forces(operator, k, dofs, block[k], x[k, 0], x[k, 1], x[k, 2], forces)


@kernel
def linearise(
    operator: Floats,
    dofs: Ints,
    block: Ints,
    cones: Floats,
    x: Floats,
    z: Floats,
    u: Floats,
    proximal: float,
    table: Floats,
) -> tuple[float, float]:
    """Fill `table` at x (P, 4) = (p, d1, d2, t). Returns s·z and the work of the points' residuals."""
    gap = residual = 0.0
    for k in range(len(block)):
        p, s1, s2, s0 = x[k, 0], x[k, 1], x[k, 2], x[k, 3]
        z0, z1, z2 = z[k, 0], z[k, 1], z[k, 2]
        power, alpha, beta = cones[k, 0], cones[k, 1], cones[k, 2]
        if power == 1:
            slope, slip, curve = alpha, alpha * p + beta - s0, 0.0
        else:
            term = alpha * np.exp((power - 1) * np.log(s0))
            slope = 1 / (1 + power * term)
            slip = (p + beta - s0 - term * s0) * slope
            curve = z0 * power * (power - 1) * term / s0 * slope * slope

        e0, e1, e2 = _strain(operator, k, dofs, block[k], u)
        r0, r1, r2 = e0 + slope * z0, e1 + z1, e2 + z2
        product = s0 * z0 + s1 * z1 + s2 * z2
        gap += product
        residual += z0 * abs(slip) + abs(r0) * (abs(p) + s0) + (abs(r1) + abs(r2)) * s0

        s_size, z_size = np.sqrt(s0 * s0 - s1 * s1 - s2 * s2), np.sqrt(z0 * z0 - z1 * z1 - z2 * z2)
        norm = 1 / np.sqrt(2 + 2 * product / (s_size * z_size))
        by_s, by_z = norm / s_size, norm / z_size
        w0, w1, w2 = s0 * by_s + z0 * by_z, s1 * by_s - z1 * by_z, s2 * by_s - z2 * by_z
        square = s_size / z_size
        eta = np.sqrt(square)
        l0, l1, l2 = _boost(w0, w1, w2, eta * z0, eta * z1, eta * z2)

        # C = (Jᵀ W⁻² J + c e0 e0ᵀ)⁻¹ is a sum of three dyads: one that couples p with the deviator's
        # direction e, one along e and one across it. None divides by g′, which is zero without friction.
        lean = np.sqrt(w1 * w1 + w2 * w2)
        stretch = 2 * lean * lean + 1
        corner = square * stretch
        main = np.sqrt(
            corner / (slope * slope + (curve * slope + proximal / (p * p + 25 * s0 * s0)) * corner)
        )
        table[k, SLOPE], table[k, SLIP], table[k, CURVE], table[k, ETA] = slope, slip, curve, eta
        table[k, W0], table[k, W1], table[k, W2] = w0, w1, w2
        table[k, L0], table[k, L1], table[k, L2] = l0, l1, l2
        table[k, R0], table[k, R1], table[k, R2] = r0, r1, r2
        table[k, E1], table[k, E2] = (w1 / lean, w2 / lean) if lean > 1e-100 else (1.0, 0.0)
        table[k, MAIN_P], table[k, MAIN_D] = main, main * slope * 2 * w0 * lean / stretch
        table[k, ALONG], table[k, ACROSS] = square / stretch, square
    return gap, residual


@kernel
def stiffness(operator: Floats, block: Ints, table: Floats, blocks: Floats) -> None:
    """Fill `blocks` with the sums of Bᵀ C B."""
    size = operator.shape[2]
    for k in range(len(block)):
        b = block[k]
        keep = k > 0 and block[k - 1] == b
        for i in range(size):
            c0, c1, c2 = _condensed(table, k, operator[k, 0, i], operator[k, 1, i], operator[k, 2, i])
            for j in range(size):
                value = c0 * operator[k, 0, j] + c1 * operator[k, 1, j] + c2 * operator[k, 2, j]
                blocks[b, i, j] = blocks[b, i, j] + value if keep else value


@kernel
def aim(table: Floats, ds: Floats, dz: Floats, target: float, correction: float, q: Floats) -> None:
    """Fill q so that the step heads for s∘z = target, less `correction` times the last step's ds∘dz."""
    for k in range(len(table)):
        l0, l1, l2 = table[k, L0], table[k, L1], table[k, L2]
        v0, v1, v2 = target, 0.0, 0.0
        if correction:
            v0 -= correction * (ds[k, 0] * dz[k, 0] + ds[k, 1] * dz[k, 1] + ds[k, 2] * dz[k, 2])
            v1 -= correction * (ds[k, 0] * dz[k, 1] + ds[k, 1] * dz[k, 0])
            v2 -= correction * (ds[k, 0] * dz[k, 2] + ds[k, 2] * dz[k, 0])
        first = (l0 * v0 - l1 * v1 - l2 * v2) / (l0 * l0 - l1 * l1 - l2 * l2)
        q[k, 0], q[k, 1], q[k, 2] = first - l0, (v1 - first * l1) / l0 - l1, (v2 - first * l2) / l0 - l2


@kernel
def right_side(
    operator: Floats, dofs: Ints, block: Ints, table: Floats, q: Floats, dx: Floats, forces: Floats
) -> None:
    """Fill dx with h, and subtract the forces of C h from `forces`."""
    for k in range(len(block)):
        w0, w1, w2, inverse = table[k, W0], -table[k, W1], -table[k, W2], 1 / table[k, ETA]
        slip = table[k, SLIP] * inverse
        v0, v1, v2 = _boost(w0, w1, w2, q[k, 0] - slip * w0, q[k, 1] - slip * w1, q[k, 2] - slip * w2)
        h0 = table[k, R0] - table[k, CURVE] * table[k, SLIP] + table[k, SLOPE] * v0 * inverse
        h1, h2 = table[k, R1] + v1 * inverse, table[k, R2] + v2 * inverse
        x0, x1, x2 = _condensed(table, k, h0, h1, h2)
        dx[k, 0], dx[k, 1], dx[k, 2] = h0, h1, h2
        _add_forces(operator, k, dofs, block[k], -x0, -x1, -x2, forces)


@kernel
def respond(operator: Floats, dofs: Ints, block: Ints, table: Floats, du: Floats, dx: Floats) -> None:
    """Turn h, in dx, into C (B du + h)."""
    for k in range(len(block)):
        e0, e1, e2 = _strain(operator, k, dofs, block[k], du)
        dx[k, 0], dx[k, 1], dx[k, 2] = _condensed(table, k, e0 + dx[k, 0], e1 + dx[k, 1], e2 + dx[k, 2])


@kernel
def _inverse_reach(l0: float, l1: float, l2: float, v0: float, v1: float, v2: float) -> float:
    """1/α for the α at which l + α v leaves the cone; not positive if it never does."""
    inverse = 1 / np.sqrt(l0 * l0 - l1 * l1 - l2 * l2)
    a0, a1, a2 = _boost(l0 * inverse, -l1 * inverse, -l2 * inverse, v0, v1, v2)
    return (np.sqrt(a1 * a1 + a2 * a2) - a0) * inverse


@kernel
def scaled_steps(table: Floats, q: Floats, dx: Floats, ds: Floats, dz: Floats) -> float:
    """Complete dx with dt, and fill W⁻¹ ds and W dz. Returns 1/α for the longest step inside the cones."""
    steepest = 0.0
    for k in range(len(table)):
        dx[k, 3] = table[k, SLOPE] * dx[k, 0] + table[k, SLIP]
        inverse = 1 / table[k, ETA]
        s0, s1, s2 = _boost(
            table[k, W0],
            -table[k, W1],
            -table[k, W2],
            dx[k, 3] * inverse,
            dx[k, 1] * inverse,
            dx[k, 2] * inverse,
        )
        z0, z1, z2 = q[k, 0] - s0, q[k, 1] - s1, q[k, 2] - s2
        ds[k, 0], ds[k, 1], ds[k, 2] = s0, s1, s2
        dz[k, 0], dz[k, 1], dz[k, 2] = z0, z1, z2
        l0, l1, l2 = table[k, L0], table[k, L1], table[k, L2]
        steepest = max(
            steepest, _inverse_reach(l0, l1, l2, s0, s1, s2), _inverse_reach(l0, l1, l2, z0, z1, z2)
        )
    return steepest


@kernel
def recentre(table: Floats, ds: Floats, dz: Floats, step: float, target: float, q: Floats) -> None:
    """Gondzio's corrector: add to q what pulls s∘z at a longer `step` back to within a decade of `target`."""
    for k in range(len(table)):
        l0, l1, l2 = table[k, L0], table[k, L1], table[k, L2]
        s0, s1, s2 = l0 + step * ds[k, 0], l1 + step * ds[k, 1], l2 + step * ds[k, 2]
        z0, z1, z2 = l0 + step * dz[k, 0], l1 + step * dz[k, 1], l2 + step * dz[k, 2]
        mean, v1, v2 = s0 * z0 + s1 * z1 + s2 * z2, s0 * z1 + z0 * s1, s0 * z2 + z0 * s2
        spread = np.sqrt(v1 * v1 + v2 * v2) + 1e-300
        high, low = mean + spread, mean - spread
        high = max(min(max(high, 0.1 * target), 10 * target) - high, -10 * target)
        low = max(min(max(low, 0.1 * target), 10 * target) - low, -10 * target)
        v0, part = (high + low) / 2, (high - low) / (2 * spread)
        v1, v2 = v1 * part, v2 * part
        first = (l0 * v0 - l1 * v1 - l2 * v2) / (l0 * l0 - l1 * l1 - l2 * l2)
        q[k, 0] += first
        q[k, 1] += (v1 - first * l1) / l0
        q[k, 2] += (v2 - first * l2) / l0


@kernel
def advance(table: Floats, dx: Floats, dz: Floats, length: float, x: Floats, z: Floats) -> None:
    """Take the steps, of which dz is scaled."""
    for k in range(len(table)):
        for i in range(4):
            x[k, i] += length * dx[k, i]
        v0, v1, v2 = _boost(table[k, W0], -table[k, W1], -table[k, W2], dz[k, 0], dz[k, 1], dz[k, 2])
        factor = length / table[k, ETA]
        z[k, 0] += factor * v0
        z[k, 1] += factor * v1
        z[k, 2] += factor * v2
