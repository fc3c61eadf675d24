"""The README's pump, over many exports from a known truth. Run `python -m benchmarks.calibration.pump`.

The first study asks why a fit without ranges overstates the P-F interval, and the second how good the advice is that
starts from the ranges of `init --from plant`.
"""

import sys
import tempfile
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

import delaytime as dt
from examples.make_work_orders import write_export

_ROOT = Path(__file__).parents[2]
_TRUTH = _ROOT / "examples" / "pump.toml"
_STARTER = _ROOT / "delaytime" / "cli" / "commands" / "plant_starter.toml"
_FIT_EXPORTS, _ADVICE_EXPORTS = 40, 20


def _exports(count: int) -> Iterator[dt.Records]:
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(1, count + 1):
            write_export(Path(folder, "export.csv"), seed)
            yield dt.read_records(Path(folder, "export.csv"), component="bearing", unit="month")


def delay_intervals() -> None:
    """With the true distribution of defects, how often the interval for the mean delay holds its true value."""
    truth = dt.load_scenario(_TRUTH)
    mean = truth.system.delay.mean
    ways: dict[str, dict[str, object]] = {
        "an exponential delay": {"delay": "exponential", "hold": "defect"},
        "the true family and spread": {"hold": ["defect", "delay.cv"]},
        "the family left to the fit": {"hold": "defect"},
    }
    found: dict[str, list[tuple[float, bool]]] = {name: [] for name in ways}
    for records in _exports(_FIT_EXPORTS):
        for name, options in ways.items():
            fit = dt.fit(records, scenario=truth, **options)  # type: ignore[arg-type]
            for each in (each for each in fit.parameters if each.name == "delay.mean"):
                found[name].append((each.estimate, each.interval[0] < mean < each.interval[1]))
    for name, rows in found.items():
        estimates, covers = zip(*rows, strict=True)
        print(f"With {name}: median {np.median(estimates):.2f}; {sum(covers)} of {len(rows)} intervals hold {mean:g}.")


def advice() -> None:
    """The regret of each export's plan under the true model, and whether its stated range holds its true saving."""
    today = dt.load_scenario(_STARTER).policy
    truth = replace(dt.load_scenario(_TRUTH), policy=today)
    current, best = dt.evaluate(truth, seed=1).cost_rate, dt.optimize(truth, seed=1).cost_rate
    regrets, holds = [], []
    for records in _exports(_ADVICE_EXPORTS):
        chosen = dt.optimize(dt.fit(records, scenario=_STARTER).scenario, seed=1)
        cost, (low, high) = dt.evaluate(truth, chosen.policy, seed=1).cost_rate, chosen.uncertainty.saving.interval
        regrets.append(cost / best - 1)
        holds.append(low < current - cost < high)
        print(f"{chosen.policy.symbols()}:", end=" ")
        print(f"regret {regrets[-1]:.1%}; saves {current - cost:.0f}, said {low:.0f} to {high:.0f}")
    print(f"The median regret is {np.median(regrets):.2%}, and {sum(holds)} of {len(holds)} ranges hold the saving.")


if __name__ == "__main__":
    warnings.simplefilter("ignore", dt.DelayTimeWarning)
    for study in (delay_intervals, advice):
        if not sys.argv[1:] or study.__name__ in sys.argv[1:]:
            study()
