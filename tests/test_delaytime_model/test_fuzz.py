"""Whatever the readers are given, they return a value or raise an `InputError`."""

import tracemalloc
from contextlib import suppress

import pytest
from cases import ROOT
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.readers import HOSTILE, read
from delaytime import InputError, Records, Scenario, load_scenario, read_records
from delaytime_model.scenarios import parse_value

SCENARIO = (ROOT / "tests" / "stored" / "scenario-1-every-setting.toml").read_text()
RECORDS = "age,outcome,last_inspection,entry,count\n1.5,failed,1,0,2\n2,found,1,,1\n3,running,3,0.5,7\n"
KEYS = ["costs", "failure", "defect", "components", "0", "9", "policy", "neighbours", "distribution", "name", ""]
pieces = st.sampled_from([*"\"'[]{}.,;=#\\\n\t -0e", "inf", "nan", "1e999", "true", "2020-01-01"]) | st.text(max_size=3)


def edited(text):
    def apply(edits):
        found = text
        for place, removed, inserted in edits:
            found = found[:place] + inserted + found[place + removed :]
        return found

    return st.lists(st.tuples(st.integers(0, len(text)), st.integers(0, 8), pieces), max_size=4).map(apply)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzz") / "file"


@settings(max_examples=150)
@given(edited(SCENARIO).map(str.encode) | st.binary(max_size=40))
def test_scenario_files(path, data):
    path.write_bytes(data)
    with suppress(InputError):
        assert isinstance(load_scenario(path), Scenario)


@settings(max_examples=150)
@given(st.lists(st.sampled_from(KEYS), max_size=4).map(".".join), st.lists(pieces, max_size=5).map("".join))
def test_overrides(key, text):
    with suppress(InputError):
        assert isinstance(load_scenario("paper:1", {key: parse_value(key, text)}), Scenario)


@settings(max_examples=150)
@given(edited(RECORDS).map(str.encode) | st.binary(max_size=40))
def test_records(path, data):
    path.write_bytes(data)
    with suppress(InputError):
        assert isinstance(read_records(path), Records)


@pytest.mark.parametrize("kind", HOSTILE)
def test_memory_is_in_proportion_to_size(path, kind):
    """Time is shown by the benchmarks, on the same texts."""
    read(kind, 10, path)
    tracemalloc.start()
    read(kind, 50_000, path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 60_000_000  # a buffer of the size limit is reserved, though never touched
