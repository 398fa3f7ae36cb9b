import numpy as np
import pytest
from scipy.stats import binomtest, multinomial

from fave_core.states.intervals import Bounds, difference, proportion


@pytest.mark.parametrize("trials", [1, 30, 500, 10**6])
def test_proportions_have_clopper_and_pearsons_interval(trials):
    counts = np.unique(np.minimum(trials, [0, 1, 7, 200, 201, 250, 5000, trials // 2, trials]))
    found = proportion(counts.astype(float), trials)
    for count, low, high in zip(counts, found.low, found.high, strict=True):
        exact = binomtest(int(count), trials).proportion_ci()
        assert (low, high) == pytest.approx(tuple(exact), abs=0.01 * (exact.high - exact.low))


def test_an_estimate_outside_the_certain_bounds_keeps_a_width_like_its_own():
    found = Bounds(np.array([0.01]), np.array([0.005]), np.array([0.015])).within(0.02, 0.5)
    assert (found.low[0], found.value[0], found.high[0]) == pytest.approx((0.02, 0.02, 0.025))


@pytest.mark.parametrize("trials", [30, 128])
def test_the_interval_of_a_difference_holds_whatever_the_two_chances(trials):
    first, second = np.nonzero(np.add.outer(*[np.arange(trials + 1)] * 2) <= trials)
    bounds = difference(*(proportion(counts.astype(float), trials) for counts in (first, second)))
    outcomes = np.column_stack([first, second, trials - first - second])
    chances = [1e-9, *np.geomspace(0.2 / trials, 0.9, 12)]
    coverage = [
        multinomial.pmf(outcomes, trials, [p, q, 1 - p - q])[(bounds.low <= p - q) & (p - q <= bounds.high)].sum()
        for p in chances
        for q in chances
        if p + q < 1
    ]
    assert 0.95 <= min(coverage) < 0.98
