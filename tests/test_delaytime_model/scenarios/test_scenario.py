"""Scenario files: what they may look like, and what is said of bad ones."""

import json
import math
import pickle

import pytest
from cases import ROOT, any_systems, policies
from hypothesis import given
from hypothesis import strategies as st

from delaytime import DelayTimeError, InputError, Policy, Scenario, load_scenario, paper_case
from delaytime_model.support.files import write_atomically

STORED = ROOT / "tests" / "stored" / "scenario-1.toml"
TEXT = STORED.read_text().replace("Traction motor", "Côté")


@pytest.fixture
def read(tmp_path):
    def read(content):
        (tmp_path / "s.toml").write_bytes(content.encode() if isinstance(content, str) else content)
        return load_scenario(tmp_path / "s.toml")

    return read


def test_a_file_stored_in_format_1_opens_whole():
    stored, case = load_scenario(STORED), paper_case(1)
    assert stored == Scenario(name="Traction motor bearing", time_unit="year", system=case.system, policy=case.policy)


@given(any_systems, policies)
def test_round_trips(system, policy):
    scenario = Scenario(system=system, policy=policy)
    assert Scenario.from_dict(json.loads(json.dumps(scenario.to_dict(), allow_nan=False))) == scenario
    assert pickle.loads(pickle.dumps(scenario)) == scenario


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(read, encoding, newline):
    assert read(TEXT.replace("\n", newline).encode(encoding)) == read(TEXT)


def test_a_two_byte_code_page(read):
    text = TEXT.replace("Côté", "ポンプの表")
    assert read(text.encode("cp932")) == read(text)


def test_letter_case_and_quoted_numbers(read):
    text = TEXT.replace("[costs]", "[Costs]").replace('"weibull"', '"Weibull"').replace("age_limit", "AGE_LIMIT")
    assert read(text.replace("failure = 5", 'failure = "5"')) == read(TEXT)
    assert read(TEXT.replace("inspections = 2", 'inspections = "inf"')).policy.inspections == math.inf


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("failure = 5", "faliure = 5", 'costs.faliure is not a known key. Did you mean "failure"?'),
        ("[policy]", "[polcy]", 'polcy is not a known key. Did you mean "policy"?'),
        ("failure = 5", "", "costs.failure is missing"),
        ("failure = 5", "failure = nan", "costs.failure is nan; it must be a number, not NaN"),
        ("failure = 5", "failure = inf", "costs.failure is inf; it must be finite"),
        ("failure = 5", "failure = true", "costs.failure is True; it must be a number"),
        ("failure = 5", "failure = 5\nFailure = 6", "failure is given twice"),
        ("failure = 5", "failure = 1" + "0" * 400, "costs.failure is too large"),
        ("rate = 2", "rate = -2", "opportunities.rate is -2; it must not be negative"),
        (
            "weight = 0.1",
            "weight = 0.2",
            "the weights in defect.components add up to 1.1; they must add up to 1",
        ),
        ("shape = 5", "shape = 0", "defect.components[1].shape is 0"),
        ('"exponential"', '"exponental"', 'delay.distribution is "exponental"'),
        ('distribution = "exp', 'distributon = "exp', "delay.distributon is not a known key"),
        ("inspections = 2", "", "policy.inspections is missing; an interval needs a count"),
        ("interval = 0.61", "", "policy.interval is missing"),
        ("inspections = 2", "inspections = 2.5", "whole number"),
        ("inspections = 2", "inspections = 1e9", "the limit is 100,000"),
        ("age_limit = 3.28", "age_limit = 0", "policy.age_limit is 0"),
        ("age_limit = 3.28", "inspection_ages = [1]", "cannot be combined"),
        ("age_limit = 3.28", "age_limit = 3,28", "age_limit is 3,28; it has a decimal comma"),
        ("age_limit = 3.28", 'age_limit = "3,28"', "decimal comma"),
        ("age_limit = 3.28", "inspection_ages = [0,76, 1,21]", "decimal comma"),
        ("shape = 2.5", "shape = 2,5", "shape is 2,5; it has a decimal comma"),
        ("[delay]", "[delay", "not valid TOML"),
        ("rate = 2", "rate = " + "[" * 5000 + "]" * 5000, "nested more than 32 deep"),
        ("rate = 2", "rate = 2 #" + "x" * 5_000_000, "limit of 5 MB"),
        ("time_unit", "format = 2\ntime_unit", "upgrade delaytime"),
    ],
    ids=lambda value: value[:25],
)
def test_errors_name_the_file_the_key_and_the_rule(read, old, new, message):
    with pytest.raises(InputError) as caught:
        read(TEXT.replace(old, new, 1))
    assert "s.toml: " in str(caught.value)
    assert message in str(caught.value)


def test_json_refuses_a_repeated_key(read):
    with pytest.raises(InputError, match="name is given twice"):
        read('{"name": "a", "name": "b"}')


KEYS = [
    "name",
    "defect",
    "defect.components",
    "defect.components[0]",
    "defect.components.1.weight",
    "delay.mean",
]
KEYS += [
    "delay.distribution",
    "opportunities",
    "costs",
    "costs.failure",
    "policy",
    "policy.inspections",
    "format",
]
JUNK = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.text(max_size=5),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=5), inner, max_size=3),
    max_leaves=4,
)


@given(JUNK)
def test_junk_is_read_whole_or_refused_cleanly(value):
    for key in KEYS:
        try:
            scenario = load_scenario("paper:1", {key: value})
        except DelayTimeError as error:
            assert str(error).startswith("paper:1: ")
        else:
            assert Scenario.from_dict(scenario.to_dict()) == scenario


def test_named_constructors_keep_their_rules():
    assert Policy.policy1(inspections=3, interval=0.1, opportunity_age=0.3, age_limit=0.3).inspections_due == 3
    with pytest.raises(InputError, match="policy 1 needs it between"):
        Policy.policy1(inspections=3, interval=1, opportunity_age=2, age_limit=4)
    with pytest.raises(InputError, match="opportunity_after is 4"):
        Policy.policy2(inspections=3, interval=1, opportunity_after=4)
    with pytest.raises(InputError, match="later than the inspection before"):
        Policy(inspection_ages=[2, 1])


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    write_atomically(tmp_path / "a", "old")
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(InputError, match="No space left"):
        write_atomically(tmp_path / "a", "new")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a", "old")]
