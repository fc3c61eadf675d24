"""Heavy tails, judged from the run's own cycles."""

import numpy as np
import pytest
from cases import make
from scipy import stats

import simulator
from delaytime import Fixed, LogLogistic, Lognormal, Policy
from simulator.estimation.moments import Moments, centre
from simulator.estimation.skewness import Skewness


@pytest.mark.parametrize("unit", [1e-30, 1, 1e30])
def test_pooled_blocks_give_the_skewness_of_the_residual(unit):
    rng = np.random.default_rng(1)
    length = rng.lognormal(size=900) * unit
    cost = 1 + length / unit * rng.random(900)
    blocks = (centre([cost[part], length[part]]) for part in np.split(np.arange(900), [5, 400]))
    first, *others = (Skewness.within(Moments.of_centred(mean, centred), centred, 0) for mean, centred in blocks)
    residual = cost - cost.sum() / length.sum() * length
    assert sum(others, start=first).extremes() == pytest.approx(900 / stats.skew(residual) ** 2)


@pytest.mark.parametrize(
    ("life", "policy", "heavy"),
    [
        (LogLogistic(shape=1.2, scale=1), Policy(age_limit=1e6), True),
        (Lognormal(median=1, sigma=3), Policy(), True),
        (Lognormal(median=1, sigma=3), Policy(age_limit=10), False),
        (Lognormal(median=1, sigma=0.8), Policy(), False),
    ],
)
def test_a_heavy_tail_of_finite_variance_is_noticed(life, policy, heavy):
    system = make(life, Fixed(value=0))
    runs = [simulator.simulate(system, policy, cycles=20_000, seed=seed, engine="vector") for seed in range(20)]
    warned = sum(any("heavy tail" in warning for warning in run.warnings) for run in runs)
    assert warned >= 18 if heavy else warned == 0
