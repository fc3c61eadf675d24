"""The old names of modules and classes."""

import importlib
import subprocess
import sys

import pytest

import delaytime
from delaytime import moved


@pytest.mark.parametrize(("old", "new"), moved.MODULES.items())
def test_an_old_module_offers_what_the_new_one_has(old, new):
    old_module, new_module = importlib.import_module(old), importlib.import_module(new)
    names = [name for name in vars(new_module) if not name.startswith("_")]
    assert names
    assert all(getattr(old_module, name) is getattr(new_module, name) for name in names)


@pytest.mark.parametrize(("old", "new"), moved.NAMES.items())
def test_an_old_name_is_the_new_thing(old, new):
    def find(path):
        module, _, name = path.rpartition(".")
        return getattr(importlib.import_module(module), name)

    assert find(old) is find(new)


def test_old_imports_work_and_load_nothing_until_they_are_used():
    program = """
import sys, delaytime
assert not {"analytic", "matplotlib", "delaytime.figures"} & sys.modules.keys()
from delaytime.scenario import Scenario
from delaytime import checks
assert Scenario is delaytime.Scenario and callable(checks.refuse) and callable(delaytime.figures.save)
"""
    run = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert run.returncode == 0, run.stderr


def test_an_unknown_name_is_still_an_error():
    assert not hasattr(delaytime, "nothing")
    assert not hasattr(importlib.import_module("delaytime.scenario"), "nothing")
    assert not hasattr(importlib.import_module("analytic.fitting"), "nothing")
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module("delaytime.nothing")
