"""Keeps working the names that earlier releases used for modules, classes and functions that have since moved.

A pickle names each class by its module, so old pickles load only through this table. Nothing is imported until an old
name is asked for.
"""

import sys
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import find_spec
from types import ModuleType
from typing import Any

MOVED = {
    # Public names.
    "delaytime.distributions": "delaytime_model.distributions",
    "delaytime.records": "delaytime_model.records",
    "delaytime_cli.app": "delaytime.cli.app",
    "validation.BestPolicy": "analytic.optima.Optimum",
    "validation.Bootstrap": "delaytime.studies.fitting.Bootstrap",
    "validation.Front": "delaytime.studies.optima.Front",
    "validation.Stress": "delaytime.studies.stress_tests.Stress",
    "validation.Sweep": "delaytime.studies.sweeps.Sweep",
    "validation.bootstrap": "delaytime.studies.fitting.bootstrap",
    "validation.compare": "delaytime.released.compare",
    "validation.cost_curves": "delaytime.released.cost_curves",
    "validation.forecast": "delaytime.released.forecast",
    "validation.front": "delaytime.released.front",
    "validation.optimize": "delaytime.released.optimize",
    "validation.plots": "delaytime.plots",
    "validation.stress": "delaytime.released.stress",
    "validation.sweep": "delaytime.released.sweep",
    # The homes of classes in the pickles of 0.2.0.
    "delaytime.forecasts": "delaytime_model.forecasts",
    "delaytime.opportunities": "delaytime_model.opportunities",
    "delaytime.outcomes": "delaytime_model.outcomes",
    "delaytime.performance": "delaytime_model.performance",
    "delaytime.policy": "delaytime_model.policy",
    "delaytime.scenarios": "delaytime_model.scenarios",
    "delaytime.search.families.Space": "delaytime_model.optimization.Family",
    "delaytime.search.requirements": "delaytime_model.optimization.requirements",
    "delaytime.strategy": "delaytime_model.strategy",
    "delaytime.support": "delaytime_model.support",
    "delaytime.system": "delaytime_model.system",
    "delaytime.tasks": "delaytime_model.tasks",
    "simulator.estimation.usage.Usage": "simulator.estimation.accounting.Accounting",
    "validation.optima.curves": "delaytime_model.optimization.curves",
    "validation.optima.fronts": "delaytime.studies.optima.fronts",
    "validation.optima.results": "analytic.optima.results",
    "validation.optima.results.BestPolicy": "analytic.optima.Optimum",
    "validation.recommendations.bootstrapping": "delaytime.studies.fitting.bootstrapping",
    "validation.stress_tests": "delaytime.studies.stress_tests",
    "validation.sweeps": "delaytime.studies.sweeps",
    # Those of 0.1.0.
    "analytic.batch": "analytic.cost_rate.batch",
    "analytic.comparison": "analytic.optima.comparison",
    "analytic.course": "analytic.renewal.cumulative_curves",
    "analytic.course.Course": "analytic.renewal.cumulative_curves.CumulativeCurves",
    "analytic.cycle": "analytic.renewal.cycle_moments",
    "analytic.discounting": "analytic.cost_rate.discounting",
    "analytic.evaluation": "analytic.cost_rate.evaluation",
    "analytic.families.Space": "delaytime_model.optimization.Family",
    "analytic.fitting.Candidate": "analytic.fitting.results.Candidate",
    "analytic.fitting.Parameter": "analytic.fitting.results.Parameter",
    "analytic.horizon": "analytic.renewal.horizon",
    "analytic.lowest": "analytic.optima.lower_bound",
    "analytic.maximum": "analytic.fitting.maximum_likelihood",
    "analytic.optimization": "analytic.optima.optimization",
    "analytic.parameters": "analytic.fitting.parameters",
    "delaytime.checks": "delaytime_model.support.checks",
    "delaytime.distributions.families.InverseGaussian": "delaytime_model.distributions.InverseGaussian",
    "delaytime.distributions.families.TruncatedNormal": "delaytime_model.distributions.TruncatedNormal",
    "delaytime.distributions.families.Uniform": "delaytime_model.distributions.Uniform",
    "delaytime.document": "delaytime_model.scenarios.document",
    "delaytime.errors": "delaytime_model.support.errors",
    "delaytime.figures": "delaytime_model.support.figures",
    "delaytime.files": "delaytime_model.support.files",
    "delaytime.results": "delaytime_model.support.results",
    "delaytime.scenario": "delaytime_model.scenarios.scenario",
    "delaytime.schema": "delaytime_model.scenarios.schema",
    "delaytime.types": "delaytime_model.support.types",
    "delaytime.values": "delaytime_model.support.values",
    "delaytime.workers": "delaytime_model.support.workers",
    "simulator.blocks": "simulator.estimation.blocks",
    "simulator.cycles": "simulator.engines.cycles",
    "simulator.estimates": "simulator.estimation.estimates",
    "simulator.moments": "simulator.estimation.moments",
    "simulator.simulation": "simulator.estimation.simulation",
    "validation.bootstrapping": "delaytime.studies.fitting.bootstrapping",
    "validation.hypotheses": "validation.agreement.hypotheses",
    "validation.renewal_checks": "validation.agreement.renewal_checks",
    "validation.reproduction": "validation.paper.reproduction",
    "validation.stressing": "delaytime.studies.stress_tests.regret",
    "validation.sweeping": "delaytime.studies.sweeps.sweeping",
}
"""Each old dotted name, and today's. What lay inside an old name has moved with it, unless it has a row of its own."""

_HOLDERS = {name.rsplit(".", depth)[0] for name in MOVED for depth in range(1, name.count(".") + 1)}
"""The modules and packages that have lost a name."""


def new_name(old: str) -> str | None:
    """Today's name, by the longest row that fits; None if nothing has moved."""
    steps = old.split(".")
    for length in range(len(steps), 0, -1):
        if new := MOVED.get(".".join(steps[:length])):
            return ".".join([new, *steps[length:]])
    return None


def find(module: str, name: str) -> Any:
    """What a module once had under a name."""
    new = new_name(f"{module}.{name}")
    is_special = name.startswith("__") and name != "__all__"
    if new is None or is_special:
        raise AttributeError(f"module {module!r} has no attribute {name!r}", name=name)
    return resolve(new)


def resolve(name: str) -> Any:
    """The class, function or module of this dotted name."""
    holder, _, last = name.rpartition(".")
    module = import_module(holder)
    if not hasattr(module, last) and hasattr(module, "__path__") and find_spec(name):
        return import_module(name)
    return getattr(module, last)


def _was_a_module(name: str) -> bool:
    new = new_name(name)
    if name in _HOLDERS or new is None:
        return name in _HOLDERS
    try:
        return isinstance(resolve(new), ModuleType)
    except (AttributeError, ImportError):
        return False


def _forward(module: ModuleType) -> None:
    vars(module).setdefault("__getattr__", partial(find, module.__name__))


class _ForwardingLoader(SourceFileLoader):
    """Loads a module that still exists, but has lost some names."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _forward(module)


class _OldModuleImporter:
    """Finds the old modules. One that is gone is loaded as an empty package that forwards every name."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if "." not in name or not _was_a_module(name):
            return None
        spec = PathFinder.find_spec(name, path)
        if spec is None or not isinstance(spec.loader, SourceFileLoader):
            return ModuleSpec(name, self, is_package=True)  # type: ignore[arg-type]
        spec.loader = _ForwardingLoader(name, spec.loader.path)
        return spec

    def create_module(self, spec: ModuleSpec) -> None:
        """Leave it to Python to make the empty module."""

    def exec_module(self, module: ModuleType) -> None:
        _forward(module)


def install() -> None:
    """Serve the old names from now on."""
    sys.meta_path.insert(0, _OldModuleImporter())
