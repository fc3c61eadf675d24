"""Every public function documents its arguments, and its examples run."""

import doctest
import importlib
import inspect

import pytest

MODULES = ("delaytime", "analytic", "simulator", "validation", "analytic.plots", "simulator.plots", "delaytime.plots")
FUNCTIONS = {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in map(importlib.import_module, MODULES)
    for name in module.__all__
    if inspect.isfunction(function := getattr(module, name)) and function.__module__ != "delaytime.released"
}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_docstring(name):
    function = FUNCTIONS[name]
    text = inspect.getdoc(function)
    assert [each for each in inspect.signature(function).parameters if f"    {each}: " not in text] == []
    examples = doctest.DocTestParser().get_doctest(text, {function.__name__: function}, name, None, 0)
    assert not doctest.DocTestRunner().run(examples).failed
