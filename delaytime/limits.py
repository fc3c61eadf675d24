"""Sizes past which input is refused at once, rather than left to run for hours."""

SCENARIO_BYTES = 5_000_000
NESTING = 32
MIXTURE_COMPONENTS = 100
EMPIRICAL_SAMPLES = 100_000
INSPECTIONS = 100_000
NEIGHBOURS = 1000
ALTERNATIVES = 200
SWEEP_POINTS = 1_000_000
SWEEP_BYTES = 1_000_000_000
EVENTS_PER_CYCLE = 100_000
CYCLES = 10**12
RECORDS = 20_000_000
# Squares and ratios of values within these bounds stay finite in floating point.
SMALLEST, LARGEST = 1e-100, 1e100
