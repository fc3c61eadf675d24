"""Tables 2 and 3 of Cavalcante, Lopes & Scarf (2018), as printed."""

from collections.abc import Iterator
from math import inf
from typing import Any, NamedTuple

from delaytime_model.paper import PRINTED_COST_RATES
from delaytime_model.policy import Policy
from delaytime_model.scenarios import paper_case

# Policy 2 (Δ, K, M), hybrid (Δ, K, T), opportunistic (S), pure inspection (Δ), age (T), corrective; each
# ends with its cost-rate. The table's columns for policy 1 repeat Table 2.
_TABLE3: dict[int, tuple[tuple[Any, ...], ...]] = {
    1: ((1.02, 3, 2, 0.427), (0.47, 6, 3.07, 0.533), (1.73, 0.476), (0.25, 0.581), (2.66, 0.624), (1.236,)),
    7: ((1.75, 2, 1, 0.318), (2.32, 1, 2.74, 0.460), (1.65, 0.316), (0.26, 0.546), (2.56, 0.478), (1.161,)),
    8: ((0.76, 4, 3, 0.520), (0.34, 9, 3.29, 0.589), (1.82, 0.647), (0.24, 0.623), (2.76, 0.780), (1.321,)),
    9: ((0.39, 8, 1, 0.545), (0.47, 6, 3.07, 0.533), (inf, 1.236), (0.25, 0.581), (2.66, 0.624), (1.236,)),
    11: ((1.02, 3, 2, 0.426), (0.47, 6, 3.07, 0.533), (1.73, 0.476), (0.25, 0.581), (2.66, 0.624), (1.236,)),
    12: ((1.12, 3, 2, 0.365), (0.73, 4, 3.29, 0.473), (1.92, 0.385), (0.37, 0.499), (2.89, 0.533), (0.991,)),
    14: ((1.5, 2, 1, 0.702), (2.25, 1, 2.25, 0.848), (1.5, 0.701), (inf, 1.641), (2.24, 0.836), (1.641,)),
    15: ((1.01, 3, 2, 0.411), (0.21, 16, 3.47, 0.480), (1.73, 0.476), (0.16, 0.496), (2.66, 0.624), (1.236,)),
    16: ((1.03, 3, 2, 0.443), (0.84, 3, 2.92, 0.562), (1.73, 0.476), (0.34, 0.649), (2.66, 0.624), (1.236,)),
    17: ((0.98, 3, 2, 0.346), (0.47, 6, 3.07, 0.533), (1.22, 0.360), (0.25, 0.581), (2.66, 0.624), (1.236,)),
    18: ((0.46, 7, 6, 0.543), (0.47, 6, 3.07, 0.533), (2.15, 0.661), (0.25, 0.581), (2.66, 0.624), (1.236,)),
    19: ((1.18, 3, 2, 0.338), (1.0, 3, 3.46, 0.441), (2.15, 0.331), (0.5, 0.464), (3.17, 0.461), (0.618,)),
    20: ((0.33, 8, 6, 0.552), (0.29, 9, 2.81, 0.631), (1.22, 0.720), (0.16, 0.726), (2.32, 0.881), (2.472,)),
}


class Entry(NamedTuple):
    table: int
    case: int
    family: str
    policy: Policy
    cost_rate: float


def entries() -> Iterator[Entry]:
    for case, cost_rate in PRINTED_COST_RATES.items():
        yield Entry(2, case, "policy1", paper_case(case).policy, cost_rate)
    for case, cells in _TABLE3.items():
        two, hybrid, opportunistic, inspection, age, _ = cells
        policies = {
            "policy2": Policy.policy2(interval=two[0], inspections=two[1], opportunity_after=two[2]),
            "hybrid": Policy.hybrid(interval=hybrid[0], inspections=hybrid[1], age_limit=hybrid[2]),
            "opportunistic": Policy.opportunistic(opportunity_age=opportunistic[0]),
            "inspection": Policy.pure_inspection(interval=inspection[0]),
            "age": Policy.age(age_limit=age[0]),
            "corrective": Policy.corrective(),
        }
        for (family, policy), cell in zip(policies.items(), cells, strict=True):
            yield Entry(3, case, family, policy, cell[-1])
