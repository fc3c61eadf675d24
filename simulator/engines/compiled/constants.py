"""Every constant that the kernel uses. Numba builds their values into its code, so `jit` watches them here."""

from delaytime_model import description, outcomes, tasks
from simulator import extensions
from simulator.engines import cycles

GOOD, DEFECTIVE, SEVERE, FAILED = description.GOOD, description.DEFECTIVE, description.SEVERE, description.FAILED
FAILURE, DEFECT_FOUND, OPPORTUNITY, AGE_LIMIT, FALSE_ALARM = range(len(cycles.OUTCOMES))
INSPECTION_CHARGE, REPAIR_CHARGE, SPELL_CHARGE = cycles.INSPECTION_CHARGE, cycles.REPAIR_CHARGE, cycles.SPELL_CHARGE
FAILURE_ACCOUNT, DEFECTIVE_ACCOUNT, DOWNTIME_ACCOUNT = extensions.OTHER_ACCOUNTS

TRIGGERS = (tasks.AGE, tasks.PLANT, tasks.LAST_INSPECTION, tasks.OPPORTUNITY, tasks.FAILURE)
BY_AGE, BY_PLANT, SINCE_INSPECTION, ON_STOP, ON_FAILURE = range(len(TRIGGERS))

TIE = outcomes.TIE
LATE = 1 + TIE
HAIRS_OF_A_TURN = 5 * TIE
"""The most by which its turn at one age can put an event off, relatively."""

DONE, ENDLESS = -1, -2
"""What the main loop returns, unless it is the place of a socket whose queues need attention."""
NOBODY = -1
"""Stands for the number of a task where there is none."""
MOST_EVENTS = extensions.MOST_EVENTS

CAPACITY = 2**15
"""How many numbers a queue holds."""
MARGIN = 256
"""More numbers than one step can take from the uniforms, or put into a queue."""
