"""The traffic nearest a prior, by relative entropy, that fits the counters softly.

For each slot it minimises  sum(x log(x / prior) - x + prior) + sum((A x - measured)² / slack) / 2,  where A is the
routing matrix. The answer is x = prior * exp(Aᵀ λ), with one unknown λ for each counter. Newton's method finds these
for many slots at once. Each step is solved by conjugate gradients, and one factorised Hessian, that of the mean slot,
preconditions them all.
"""

from typing import Any

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.special import kl_div

from fave_core.runtime.arrays import Floats
from fave_core.runtime.progress import Monitor

Matrix = Any  # SciPy's `csr_array`, [counter, flow]

# The variance of a typical counter over that of the prior's guess at it: about (2% / 30%)².
SOFTNESS = 0.004
# A counter's error is a share of its reading, between these multiples of a typical counter. Beyond them it grows as
# the square root, as the prior's does, or small counters would be fitted exactly and large ones hardly at all.
SMALL_COUNTER, LARGE_COUNTER = 0.1, 2.0
LEAST_COUNTER = 1e-4
# So much slack that the counter pulls at nothing.
MISSING_SLACK = 1e12
TOLERANCE = 1e-4  # as a share of each counter
MAX_NEWTON_STEPS = 80
MAX_GRADIENT_STEPS = 40
MAX_HALVINGS = 30
# A step is solved until its error is this share of what it was.
STEP_ACCURACY = 0.05
# With more gradient steps than this, the preconditioner is made again.
STALE_AFTER = 20
# No step multiplies a flow by more than e to this power.
MAX_GROWTH = 5.0


def nearest_fit(routes: Matrix, measured: Floats, known: Floats, prior: Floats, monitor: Monitor) -> Floats:
    """[flow, slot], like `prior`. `measured` is [counter, slot], NaN where missing, and holds the `known` loads too."""
    typical, goal, slack = _terms(measured, known)
    flows = prior / typical
    transposed = routes.T.tocsr()
    multipliers = np.zeros_like(goal)
    active = np.arange(goal.shape[1])
    preconditioner = None
    for _ in range(MAX_NEWTON_STEPS):
        monitor.check()
        gradient = routes @ flows[:, active] - goal[:, active] + slack[:, active] * multipliers[:, active]
        allowed = TOLERANCE * (goal[:, active] + LEAST_COUNTER + slack[:, active])
        is_open = (np.abs(gradient) > allowed).any(axis=0)
        active = active[is_open]
        if not len(active):
            break
        gradient = gradient[:, is_open]
        hessian = _Hessian(routes, transposed, flows[:, active], slack[:, active])
        preconditioner = preconditioner or _Preconditioner(hessian)
        step, iterations = _conjugate_gradients(hessian, preconditioner, -gradient)
        if iterations > STALE_AFTER:
            preconditioner = None
        growth = transposed @ step
        length = _step_length(hessian, gradient, step, growth)
        multipliers[:, active] += length * step
        flows[:, active] *= np.exp(length * growth)
    return flows * typical


def cost(routes: Matrix, measured: Floats, known: Floats, prior: Floats, flows: Floats) -> float:
    """What `nearest_fit` minimises, in the unit of the traffic."""
    typical, goal, slack = _terms(measured, known)
    misfit = (routes @ flows / typical - goal) ** 2 / slack
    return float(kl_div(flows, prior).sum() + typical * misfit.sum() / 2)


def _terms(measured: Floats, known: Floats) -> tuple[float, Floats, Floats]:
    """A typical counter and, as multiples of it, what each counter leaves to fit and its slack."""
    loaded = measured[measured > 0]
    typical = float(loaded.mean()) if len(loaded) else 1.0
    readings = np.nan_to_num(measured) / typical
    slack = SOFTNESS * (readings + LEAST_COUNTER) * np.clip(readings, SMALL_COUNTER, LARGE_COUNTER)
    goal = np.maximum(readings - known / typical, 0)
    return typical, goal, np.where(np.isnan(measured), MISSING_SLACK, slack)


class _Hessian:
    """A diag(flows) Aᵀ + diag(slack), for each slot. It is never written out."""

    def __init__(self, routes: Matrix, transposed: Matrix, flows: Floats, slack: Floats) -> None:
        self.routes = routes
        self.transposed = transposed
        self.flows = flows
        self.slack = slack
        self.diagonal = routes.power(2) @ flows + slack

    def times(self, vectors: Floats) -> Floats:
        return np.asarray(self.routes @ (self.flows * (self.transposed @ vectors)) + self.slack * vectors)


class _Preconditioner:
    """The inverse of the mean slot's Hessian, scaled to have ones on its diagonal."""

    def __init__(self, hessian: _Hessian) -> None:
        weighted = hessian.routes.copy()
        weighted.data *= hessian.flows.mean(axis=1)[weighted.indices]
        matrix = (weighted @ hessian.transposed).toarray()
        matrix[np.diag_indices_from(matrix)] += np.median(hessian.slack, axis=1)
        scale = matrix.diagonal() ** -0.5
        matrix *= scale
        matrix *= scale[:, None]
        matrix[np.diag_indices_from(matrix)] += 1e-9  # Rounding must not make it indefinite.
        self._factor = cho_factor(matrix.T, overwrite_a=True, check_finite=False)

    def solve(self, vectors: Floats, scale: Floats) -> Floats:
        return np.asarray(scale * cho_solve(self._factor, scale * vectors, check_finite=False))


def _conjugate_gradients(hessian: _Hessian, preconditioner: _Preconditioner, wanted: Floats) -> tuple[Floats, int]:
    """The step for each slot, and how many iterations they took."""
    scale = hessian.diagonal**-0.5
    step = np.zeros_like(wanted)
    residual = wanted.copy()
    direction = preconditioner.solve(residual, scale)
    error = _dot(residual, direction)
    small_enough = error * STEP_ACCURACY**2
    iterations = 0
    while iterations < MAX_GRADIENT_STEPS and (error > small_enough).any():
        iterations += 1
        change = hessian.times(direction)
        length = _ratio(error, _dot(direction, change))
        step += length * direction
        residual -= length * change
        improved = preconditioner.solve(residual, scale)
        before = error
        error = _dot(residual, improved)
        direction = improved + _ratio(error, before) * direction
    return step, iterations


def _step_length(hessian: _Hessian, gradient: Floats, step: Floats, growth: Floats) -> Floats:
    """For each slot, halved until the dual objective falls by a fair part of what its slope promises."""
    slope = _dot(gradient, step)
    curvature = _dot(hessian.slack * step, step) / 2
    growth[hessian.flows == 0] = 0
    length = MAX_GROWTH / np.maximum(growth.max(axis=0), MAX_GROWTH)
    for _ in range(MAX_HALVINGS):
        moved = length * growth
        change = length * slope + length**2 * curvature + _dot(hessian.flows, np.expm1(moved) - moved)
        too_long = change > 0.1 * length * slope
        if not too_long.any():
            break
        length[too_long] /= 2
    return np.asarray(length)


def _dot(left: Floats, right: Floats) -> Floats:
    return np.asarray(np.einsum("ij,ij->j", left, right))


def _ratio(above: Floats, below: Floats) -> Floats:
    return np.divide(above, below, out=np.zeros_like(above), where=below > 0)
