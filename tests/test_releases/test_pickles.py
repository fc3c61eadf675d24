"""What a release pickled still loads, and gives the numbers that it gave then."""

import json
import pickle
import subprocess
import sys
import zipfile

import pytest
from cases import RELEASES
from releases import samples

# Some readings, such as an optimum's ranges, are computed afresh from the pickle by an iterative method.
TOLERANCE = 1e-6


def stored(group):
    return [
        pytest.param(release, name, id=f"{release.name}-{name}")
        for release in RELEASES
        for name in readings(release)
        if name.startswith(group)
    ]


def readings(release):
    return json.loads((release / "readings.json").read_text(encoding="utf-8"))


def pickled(release, name):
    with zipfile.ZipFile(release / "pickles.zip") as archive:
        return archive.read(name)


def load(release, name):
    try:
        return pickle.loads(pickled(release, name))
    except ModuleNotFoundError as error:
        if error.name.partition(".")[0] in ("numpy", "scipy"):
            pytest.skip(f"the pickle needs {error.name}, which this version of that library no longer has")
        raise


def check_contains(new, old, path):
    if isinstance(old, dict):
        for key, item in old.items():
            assert key in new, f"{path}.{key} is gone"
            check_contains(new[key], item, f"{path}.{key}")
    else:
        assert new == (pytest.approx(old, rel=TOLERANCE) if isinstance(old, float) else old), path


@pytest.mark.parametrize(("release", "name"), stored(""))
def test_it_reads_as_it_did_and_pickles_again(release, name):
    value = load(release, name)
    for copy in (pickle.loads(pickle.dumps(value)), value):
        check_contains(samples.readings(copy), readings(release)[name], name)


@pytest.mark.parametrize(("release", "name"), stored("inputs/"))
def test_an_input_equals_a_new_one(release, name):
    old, new = load(release, name), samples.inputs()[name.removeprefix("inputs/")]
    assert (old, hash(old), repr(old)) == (new, hash(new), repr(new))


@pytest.mark.parametrize(("release", "name"), stored("errors/"))
def test_an_error_keeps_its_type_and_its_subject(release, name):
    old, new = load(release, name), samples.errors()[name.removeprefix("errors/")]
    assert type(old) is type(new)
    assert str(old).split()[0] == str(new).split()[0]


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
@pytest.mark.parametrize("name", ["results/fit", "results/simulated_forecast", "results/validation"])
def test_it_loads_in_a_process_that_has_imported_nothing(release, name):
    program = "import pickle, sys; print(type(pickle.load(sys.stdin.buffer)).__name__)"
    run = subprocess.run([sys.executable, "-c", program], input=pickled(release, name), capture_output=True)
    assert run.stdout.decode().strip() == type(load(release, name)).__name__, run.stderr.decode()
