"""Run every trial, or those whose name holds a word given on the command line."""

import sys

from benchmarks.calibration.study import run_trial
from benchmarks.calibration.trials import trials
from delaytime_model.support.workers import workers


def main() -> int:
    chosen = [trial for trial in trials() if not sys.argv[1:] or any(word in trial.name for word in sys.argv[1:])]
    findings = []
    print(f"{'':<76}{'runs':>5}{'cover':>7}{'warn':>6}{'neither':>9}")
    with workers(jobs=-1) as mapper:
        for found in mapper(run_trial, chosen):
            options = ", ".join(f"{key} {value}" for key, value in found.trial.options.items())
            counts = f"{found.runs:>5}{found.covered:>7}{found.warned:>6}{found.silent_misses:>9}"
            print(f"{found.trial.name:<36}{options:<40}{counts}{'' if found.passed else '  MISSED'}", flush=True)
            findings.append(found)
    for ordinary, kind in ((True, "ordinary"), (False, "hard")):
        group = [found for found in findings if found.trial.ordinary == ordinary]
        runs = sum(found.runs for found in group) or 1
        misses, warned = sum(found.silent_misses for found in group), sum(found.warned for found in group)
        print(f"{len(group)} {kind} scenarios: {1 - misses / runs:.1%} of {runs} runs cover or warn; {warned} warn.")
    return 0 if all(found.passed for found in findings) else 1


if __name__ == "__main__":
    sys.exit(main())
