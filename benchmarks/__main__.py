"""Run every benchmark, or those whose name holds a word given on the command line."""

import os
import sys


def main() -> int:
    for library in ("OPENBLAS", "MKL", "OMP"):
        os.environ[f"{library}_NUM_THREADS"] = "1"  # one core; must be set before NumPy loads
    from benchmarks import fleets, formulas, machines, peers, plants, readers, releases, simulation, studies

    missed = 0
    print(f"{'':<58}{'ratio':>8}  target")
    for benchmark in (
        *(simulation.engines, releases.first_release, simulation.general_engine, simulation.wear),
        *(simulation.precision, simulation.cores, simulation.cycles, simulation.memory),
        *(formulas.evaluate, formulas.batched, formulas.inspections, formulas.horizon, peers.peers),
        *(studies.policy1, studies.reproduce, studies.stress, studies.sweep, studies.fit, studies.start_up),
        *(plants.pump, plants.relief_valve, plants.ranges, plants.gamma_delay, plants.readme, plants.slider),
        *(fleets.fleets, machines.modes, machines.lives, machines.gearbox, readers.readers, readers.million_rows),
    ):
        if not sys.argv[1:] or any(word in benchmark.__name__ for word in sys.argv[1:]):
            for figure in benchmark():
                print(figure.line(), flush=True)
                missed += not figure.met
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
