"""Many policies evaluated at once."""

from dataclasses import replace

import numpy as np
import pytest
from cases import any_systems, close, policies, relaxed
from hypothesis import given, settings
from hypothesis import strategies as st

import analytic
from delaytime import Costs, InputError, Policy


@settings(max_examples=15)
@given(relaxed(any_systems), st.lists(policies, min_size=1, max_size=6))
def test_a_batch_gives_what_one_at_a_time_gives(system, some):
    batch = analytic.evaluate_many(system, some)
    for index, policy in enumerate(some):
        alone = analytic.evaluate(system, policy)
        assert batch[index].quantities() == close(alone.quantities())
        assert batch.to_frame().iloc[index][list(alone.quantities())].to_dict() == close(alone.quantities())


def test_a_large_batch_keeps_its_order_and_names_a_bad_policy(system, policy):
    many = [policy.scaled(factor) for factor in np.linspace(0.5, 1, 2000)]
    assert analytic.evaluate_many(system, many).cost_rate[-1] == close(0.41762556605)
    assert len(analytic.evaluate_many(system, [])) == 0
    with pytest.raises(InputError, match=r"policies\[1\]: costs\.inspection is missing"):
        analytic.evaluate_many(replace(system, costs=Costs(preventive=1, failure=5)), [Policy(), policy])
