"""Run every benchmark, or those whose name holds a word given on the command line."""

import os
import sys


def main() -> int:
    for library in ("OPENBLAS", "MKL", "OMP"):
        os.environ[f"{library}_NUM_THREADS"] = "1"  # one core; must be set before NumPy loads
    from benchmarks import formulas, machines, plants, readers, simulation, studies

    missed = 0
    print(f"{'':<58}{'ratio':>8}  target")
    for benchmark in (
        *(
            simulation.engines,
            simulation.general_engine,
            simulation.precision,
            simulation.cores,
            simulation.cycles,
            simulation.memory,
        ),
        *(formulas.evaluate, formulas.batched, formulas.inspections, formulas.horizon),
        *(
            studies.policy1,
            studies.age_replacement,
            studies.reproduce,
            studies.stress,
            studies.sweep,
            studies.fit,
            studies.start_up,
            readers.readers,
            readers.million_rows,
        ),
        *(machines.modes, machines.lives, simulation.wear),
        *(plants.pump, plants.ranges, plants.gamma_delay, plants.report, plants.slider),
    ):
        if not sys.argv[1:] or any(word in benchmark.__name__ for word in sys.argv[1:]):
            for figure in benchmark():
                print(figure.line(), flush=True)
                missed += not figure.met
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
