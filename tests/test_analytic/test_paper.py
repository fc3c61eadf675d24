"""The equations as the paper prints them."""

from dataclasses import replace

import pytest
from cases import NAMED, close

import analytic
from delaytime import Gamma, NotApplicableError, Policy, paper_case


class TestThePapersEquations:
    @pytest.mark.parametrize("number", [1, 6, 7, 9, 19])
    def test_section_3_1(self, number):
        case = paper_case(number)
        printed, general = (f(case.system, case.policy) for f in (analytic.paper.policy1, analytic.evaluate))
        assert (printed.cycle_cost, printed.cycle_length) == close((general.cycle_cost, general.cycle_length))

    @pytest.mark.parametrize(("count", "after"), [(3, 2), (5, 1), (2, 2)])
    def test_section_3_2_corrected(self, system, count, after):
        system = replace(system, delay=Gamma(shape=2, scale=0.4))
        policy = Policy.policy2(inspections=count, interval=0.8, opportunity_after=after)
        printed, general = (f(system, policy) for f in (analytic.paper.policy2, analytic.evaluate))
        assert (printed.cycle_cost, printed.cycle_length) == close((general.cycle_cost, general.cycle_length))

    def test_section_3_2_as_printed(self, system):
        assert round(analytic.paper.policy2(system, NAMED["policy2"], as_printed=True).cost_rate, 4) == 0.3886

    def test_they_refuse_what_they_do_not_cover(self, system):
        with pytest.raises(NotApplicableError, match="no later than S"):
            analytic.paper.policy1(system, paper_case(20).policy)  # as rounded, KΔ = 1.86 and S = 1.85
        with pytest.raises(NotApplicableError, match="fall on inspections"):
            analytic.paper.policy2(system, NAMED["policy1"])
