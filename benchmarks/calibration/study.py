"""A trial is one scenario with a known answer, simulated under many seeds."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from scipy import stats

import analytic
import simulator
from delaytime import Policy, System

LEVEL = 0.9
"""The least share of runs that must cover or warn."""
ORDINARY_WARNINGS = 0.02
"""The largest share of runs that may warn in an ordinary scenario."""
_SIGNIFICANCE = 0.001
_NORMAL = 1.96


def by_formulas(system: System, policy: Policy) -> float:
    return analytic.evaluate(system, policy).cost_rate


@dataclass(frozen=True)
class Trial:
    name: str
    system: System
    policy: Policy
    options: Mapping[str, Any] = field(default_factory=dict)
    truth: Callable[[System, Policy], float] = by_formulas
    ordinary: bool = True
    runs: int = 100
    rival: Policy | None = None
    """If given, the interval is that of the difference from this policy."""
    neighbour: bool = False
    """Whether the interval is that of the first kind of neighbour."""
    pfd: bool = False
    """Whether it is that of a machine's PFD."""

    def interval(self, seed: int) -> tuple[float, float, bool]:
        """Its two ends, and whether the run warned."""
        if self.rival:
            difference = simulator.compare(self.system, self.policy, self.rival, seed=seed, **self.options)
            return *difference.confidence_interval, bool(difference.warnings)
        run = simulator.simulate(self.system, self.policy, seed=seed, **self.options)
        if self.pfd:
            margin = float(stats.t.ppf(0.975, (run.replications or 2) - 1)) * run.standard_errors["pfd"]
            return (run.pfd or 0) - margin, (run.pfd or 0) + margin, bool(run.warnings)
        if self.neighbour:
            rate, margin = run.line[0].cost_rate, _NORMAL * run.line[0].standard_error
            return rate - margin, rate + margin, bool(run.warnings)
        return *run.confidence_interval, bool(run.warnings)


class Finding(NamedTuple):
    trial: Trial
    runs: int
    covered: int
    warned: int
    silent_misses: int

    @property
    def passed(self) -> bool:
        """Within binomial error."""
        misses = stats.binom.sf(self.silent_misses - 1, self.runs, 1 - LEVEL)
        warnings = stats.binom.sf(self.warned - 1, self.runs, ORDINARY_WARNINGS) if self.trial.ordinary else 1
        return bool(min(misses, warnings) >= _SIGNIFICANCE)


def run_trial(trial: Trial, share: float = 1.0) -> Finding:
    """With this share of the trial's runs."""
    truth = trial.truth(trial.system, trial.policy) - (trial.truth(trial.system, trial.rival) if trial.rival else 0)
    runs, covered, warned, silent_misses = max(round(share * trial.runs), 1), 0, 0, 0
    for seed in range(runs):
        low, high, warns = trial.interval(seed)
        covers = low <= truth <= high
        covered, warned, silent_misses = covered + covers, warned + warns, silent_misses + (not covers and not warns)
    return Finding(trial, runs, covered, warned, silent_misses)
