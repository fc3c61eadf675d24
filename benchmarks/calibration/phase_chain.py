"""The cost-rate under a shutdown calendar, by a Markov chain on the calendar's phase at each renewal.

It shares nothing with the simulator. It covers a life with no delay, and a policy of S and T alone.
"""

import numpy as np

from delaytime import Calendar, Policy, System


def calendar_cost_rate(system: System, policy: Policy, cells: int) -> float:
    """The period is cut into `cells`, on whose edges the dates, S and T must lie.

    Time is counted in half cells: an even phase is an edge, and an odd one stands for the inside of a cell, which is
    where a failure leaves the plant. So no phase is rounded across a boundary that matters.
    """
    calendar, costs, life = system.opportunities, system.costs, system.defect
    assert isinstance(calendar, Calendar)
    states = 2 * cells
    tick = calendar.period / states
    start, limit = round(policy.opportunity_age / tick), round(policy.age_limit / tick)
    is_date = np.zeros(states, dtype=bool)
    is_date[[round(date / tick) % states for date in calendar.dates or [0]]] = True

    survival = life.sf(tick * np.arange(limit + 1))
    time_alive = np.append(0, np.cumsum(survival[1:] + survival[:-1]) * tick / 2)
    moves, cost, length = np.zeros((states, states)), np.zeros(states), np.zeros(states)
    for phase in range(states):
        ages = np.arange(max(start, 1), limit + 1)
        stops = ages[is_date[(phase + ages) % states]]
        end, price = (stops[0], costs.opportunity) if stops.size else (limit, costs.preventive)
        moves[phase, (phase + end) % states] += survival[end]
        np.add.at(moves[phase], (phase + np.arange(end)) % states | 1, -np.diff(survival[: end + 1]))
        cost[phase] = price * survival[end] + costs.failure * (1 - survival[end])
        length[phase] = time_alive[end]

    balance = moves.T - np.eye(states)
    balance[0] = 1  # one equation of balance is redundant, and gives way to the total
    stationary = np.linalg.solve(balance, np.eye(states)[0])
    return float(stationary @ cost / (stationary @ length))
