"""Carry the uncertainty of a fit through to the policy that is chosen from it."""

from dataclasses import dataclass, field
from functools import partial

import numpy as np

from analytic import Fit
from analytic.fitting import refit_to_resample, system_of
from delaytime.studies.optima import optimize
from delaytime.studies.stress_tests import AlternativeModel
from delaytime_model.optimization import Option, Question
from delaytime_model.policy import Policy
from delaytime_model.support import checks
from delaytime_model.support.errors import AccuracyError, IdentificationError
from delaytime_model.support.results import Result, View, number, percent, span
from delaytime_model.support.types import Array, Progress
from delaytime_model.support.workers import workers
from delaytime_model.system import System
from simulator.sampling import settle_seed

_LEAST_USABLE_SHARE = 0.8
"""If more resamples than a fifth are left out, the rest say little about the spread."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Bootstrap(Result):
    """The best policy under the fit, and how it fares under the fits to resampled records."""

    policy: Policy
    family: str
    cost_rate: float
    """The cost-rate under the fitted distributions."""
    cost_rate_interval: tuple[float, float]
    """The 2.5th and 97.5th percentiles."""
    median_regret: float
    high_regret: float
    """The 95th percentile."""
    samples: int
    unusable: int
    """How many resamples gave a degenerate fit, and are left out."""
    seed: int
    cost_rates: Array = field(repr=False, compare=False)
    regrets: Array = field(repr=False, compare=False)

    def view(self) -> View:
        rows = [
            ("cost-rate", number(self.cost_rate), f"95% interval {span(self.cost_rate_interval, 4)}"),
            ("regret", percent(self.median_regret, 2), f"95% are under {percent(self.high_regret, 2)}"),
        ]
        notes = [f"{self.samples} resamples of the records, seed {self.seed}. The families are held as fitted."]
        if self.unusable:
            notes.append(f"{self.unusable} gave a degenerate fit and were left out, so the spread is understated.")
        return View(
            f'Best policy of the family "{self.family}": {self.policy.symbols()}',
            ("", "estimate", "spread"),
            rows,
            notes,
        )


def _judge_on_resample(
    fit: Fit, system: System, policy: Policy, family: str, seed: int, index: int
) -> tuple[float, float] | None:
    """The policy's cost-rate and regret under the fit to one resample, or None if that fit is unusable."""
    alternative = refit_to_resample(fit, system, np.random.default_rng([seed, index]))
    if alternative is None:
        return None
    if alternative.mean_life == np.inf:
        return None
    model = AlternativeModel(Question(alternative, family=family), "auto", seed)
    model.optimise([Option(alternative, policy)])
    try:
        verdict = model.judge(policy)
    except AccuracyError:
        return None
    return verdict.cost_rate, verdict.regret


def bootstrap(
    fit: Fit,
    system: System,
    *,
    family: str = "general",
    samples: int = 100,
    seed: int | None = None,
    jobs: int = 1,
    progress: Progress | None = None,
) -> Bootstrap:
    """Choose the best policy under the fit, then judge it under the fits to resampled records.

    `system` gives the costs and opportunities; its distributions are replaced by the fitted ones.

    Args:
        fit: The result of `fit`.
        system: The component, its plant and its costs.
        family: The name of a policy family, such as "general", "hybrid" or "age".
        samples: How many times the records are resampled.
        seed: Fixes the random numbers. Without it, one is drawn, and the result reports it.
        jobs: How many processes share the work; -1 for all cores. The result is the same.
        progress: A function that is told, from time to time, the share of the work that is done.
    """
    checks.instance("fit", fit, Fit)
    checks.instance("system", system, System)
    samples, seed = checks.whole("samples", samples, least=20, most=100_000), settle_seed(seed)
    system = system_of(fit, system)
    best = optimize(system, family=family, seed=seed)
    assert isinstance(best.policy, Policy)
    judge = partial(_judge_on_resample, fit, system, best.policy, best.family, seed)
    found = []
    with workers(jobs) as mapper:
        for done, result in enumerate(mapper(judge, range(samples)), start=1):
            if result is not None:
                found.append(result)
            if progress:
                progress(done / samples)
    if len(found) < _LEAST_USABLE_SHARE * samples:
        raise IdentificationError(
            f"{samples - len(found)} of {samples} resamples gave a degenerate fit; fit a simpler model."
        )
    costs, regrets = np.array(found).T
    low, high = np.percentile(costs, [2.5, 97.5]).tolist()
    return Bootstrap(
        policy=best.policy,
        family=best.family,
        cost_rate=best.cost_rate,
        cost_rate_interval=(low, high),
        median_regret=float(np.median(regrets)),
        high_regret=float(np.percentile(regrets, 95)),
        samples=samples,
        unusable=samples - len(found),
        seed=seed,
        cost_rates=costs,
        regrets=regrets,
    )
