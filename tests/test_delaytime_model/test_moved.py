"""The old names of modules, classes and functions."""

import importlib
import subprocess
import sys
from types import ModuleType

import pytest

import delaytime
from delaytime_model import moved


@pytest.mark.parametrize(("old", "new"), moved.MOVED.items())
def test_an_old_name_gives_the_new_thing(old, new):
    thing = moved.resolve(new)
    if not isinstance(thing, ModuleType):
        module, _, name = old.rpartition(".")
        assert getattr(importlib.import_module(module), name) is thing
        return
    names = [name for name in vars(thing) if not name.startswith("_")]
    kept = [name for name in names if not isinstance(getattr(thing, name), ModuleType)]
    assert all(getattr(importlib.import_module(old), name) is getattr(thing, name) for name in kept)


def test_old_imports_work_and_load_nothing_until_they_are_used():
    program = """
import sys, delaytime
assert not {"analytic", "scipy", "matplotlib", "delaytime.figures"} & sys.modules.keys()
from delaytime.scenario import Scenario
from delaytime import checks
assert Scenario is delaytime.Scenario and callable(checks.refuse) and callable(delaytime.figures.save)
from validation import *
from validation.plots import regrets
assert callable(optimize) and callable(regrets)
"""
    run = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert run.returncode == 0, run.stderr


def test_an_unknown_name_is_still_an_error():
    assert not hasattr(delaytime, "nothing")
    for module in ("delaytime.scenario", "analytic.fitting", "validation"):
        assert not hasattr(importlib.import_module(module), "nothing")
    for module in ("delaytime.nothing", "delaytime.records.nothing"):
        with pytest.raises(ModuleNotFoundError):
            importlib.import_module(module)
