"""Public data sets, in the layouts in which people keep them, against values computed elsewhere."""

import json

import pytest
from cases import REFERENCE

import analytic
from delaytime import Costs, IdentificationError, load_scenario, read_records

RECORDS = REFERENCE / "records"
CRACKS, CAGE, NINE = (1.48537, 71.690), (2.03532, 11792.2), (1.03982, 432.843)


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("interval_start_end.csv", "", CRACKS),
        ("interval_star_format.csv", "", CRACKS),
        ("interval_failed_last_inspection.csv", "", CRACKS),
        ("inspection_findings_only.csv", "", CRACKS),
        ("current_status.csv", "", (2.17578, 46.777)),
        ("count_named_number.csv", "", CAGE),
        ("count_number_in_state.csv", "", CAGE),
        ("last_inspected_ignored.csv", "--delay exponential", (1.39148, 6.00875, 0.893836)),
        ("dated_event_log.csv", "", (2.06952, 249.438)),
        ("start_end_dates.csv", "", (1.87944, 196.593)),
        ("start_end_serial_dates.csv", "--date-order serial", (1.93114, 184.472)),
        ("repeated_unit_log.csv", "", (1.06528, 542.13)),
        ("failures_only.csv", "", (1.50178, 3912.85)),
        ("failure_at_zero.csv", "--skip-bad-rows", NINE),
        ("r_row_names.txt", "", NINE),
        ("outcome_named_category.csv", "", (1.15443, 134651)),
        ("columns_T_E.csv", "--defect exponential", (54964,)),
        ("auto_exponential_misfit.csv", "--defect auto", (0.006744, 0.49598, 28.367)),
    ],
)
def test_the_right_values(cli, name, options, expected):
    result = json.loads(cli("fit", RECORDS / name, "--defect", "weibull", *options.split(), "--json").stdout)
    assert [each["estimate"] for each in result["parameters"]] == pytest.approx(expected, rel=7e-5)
    assert result["fits_the_records"]


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("start_end_serial_dates.csv", "", "--date-order serial"),
        ("failure_at_zero.csv", "", "--skip-bad-rows"),
        ("survivors_ignored.csv", "", "defect.scale could be anything"),
        ("weak_subpopulation.csv", "--defect mixture", "components[1].scale could be anything"),
    ],
)
def test_questions_name_their_cause(cli, name, options, message):
    result = cli("fit", RECORDS / name, "--defect", "weibull", *options.split())
    assert result.exit_code == 2
    assert message in result.stderr


def test_stray_quotes_and_two_units():
    assert read_records(RECORDS / "ditto_marks.csv").age.size == 6
    assert read_records(RECORDS / "two_units.csv").inspection.tolist() == [730.5, 1095.75, 730.5]


def test_findings_alone_identify_the_defect_and_not_the_delay(cli):
    fit = analytic.fit(RECORDS / "inspection_findings_only.csv", "weibull")
    assert (fit.delay, fit.log_likelihood) == (None, pytest.approx(-309.668, abs=1e-3))
    assert "A delay cannot be identified" in fit.notes[0]
    with pytest.raises(IdentificationError, match="Leave out --delay"):
        analytic.fit(RECORDS / "inspection_findings_only.csv", "weibull", "gamma")
    cli("fit", RECORDS / "inspection_findings_only.csv", "--defect", "weibull", "--out", "s.toml", "--plot", "s.png")
    with pytest.warns(UserWarning, match="delay of 0 is a placeholder"):
        assert load_scenario("s.toml").time_unit == "month"


def test_a_misfit_is_said_in_words():
    fit = analytic.fit(RECORDS / "auto_exponential_misfit.csv", "exponential")
    assert not fit.fits_the_records
    assert "0.41 failures by age 20, where 17 occurred" in fit.notes[-1]


def test_a_rival_that_would_change_the_policy_is_named():
    fit = analytic.fit(RECORDS / "auto_hides_wearout.csv", costs=Costs(preventive=1, failure=100))
    assert "weibull fits about as well and would change the policy: replace at age 1,213" in fit.notes[-1]
    assert "save 83%" in fit.notes[-1]
    cheap = analytic.fit(
        RECORDS / "auto_hides_wearout.csv", "exponential,weibull", costs=Costs(preventive=1, failure=1.1)
    )
    assert "policy" not in " ".join(cheap.notes)
