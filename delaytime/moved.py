"""Keeps working the names that an earlier release used for modules and classes that have since moved.

A pickle names each class by its module, so old pickles load only through these tables. Nothing
is imported until an old name is asked for.
"""

import importlib
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

MODULES = {
    "delaytime.checks": "delaytime.support.checks",
    "delaytime.document": "delaytime.scenarios.document",
    "delaytime.errors": "delaytime.support.errors",
    "delaytime.figures": "delaytime.support.figures",
    "delaytime.files": "delaytime.support.files",
    "delaytime.results": "delaytime.support.results",
    "delaytime.scenario": "delaytime.scenarios.scenario",
    "delaytime.schema": "delaytime.scenarios.schema",
    "delaytime.types": "delaytime.support.types",
    "delaytime.values": "delaytime.support.values",
    "delaytime.workers": "delaytime.support.workers",
    "analytic.batch": "analytic.cost_rate.batch",
    "analytic.comparison": "analytic.optima.comparison",
    "analytic.course": "analytic.renewal.cumulative_curves",
    "analytic.cycle": "analytic.renewal.cycle_moments",
    "analytic.discounting": "analytic.cost_rate.discounting",
    "analytic.evaluation": "analytic.cost_rate.evaluation",
    "analytic.families": "delaytime.search.families",
    "analytic.horizon": "analytic.renewal.horizon",
    "analytic.lowest": "analytic.optima.lower_bound",
    "analytic.maximum": "analytic.fitting.maximum_likelihood",
    "analytic.optimization": "analytic.optima.optimization",
    "analytic.parameters": "analytic.fitting.parameters",
    "simulator.blocks": "simulator.estimation.blocks",
    "simulator.cycles": "simulator.engines.cycles",
    "simulator.estimates": "simulator.estimation.estimates",
    "simulator.moments": "simulator.estimation.moments",
    "simulator.simulation": "simulator.estimation.simulation",
    "validation.bootstrapping": "validation.recommendations.bootstrapping",
    "validation.budgeting": "validation.recommendations.budget",
    "validation.hypotheses": "validation.agreement.hypotheses",
    "validation.renewal_checks": "validation.agreement.renewal_checks",
    "validation.reproduction": "validation.paper.reproduction",
    "validation.stressing": "validation.stress_tests.regret",
    "validation.sweeping": "validation.sweeps.sweeping",
}
"""Modules that are gone, and the module that now has their contents."""

NAMES = {
    "delaytime.distributions.families.InverseGaussian": "delaytime.distributions.other_families.InverseGaussian",
    "delaytime.distributions.families.TruncatedNormal": "delaytime.distributions.other_families.TruncatedNormal",
    "delaytime.distributions.families.Uniform": "delaytime.distributions.other_families.Uniform",
    "analytic.course.Course": "analytic.renewal.cumulative_curves.CumulativeCurves",
    "analytic.fitting.Candidate": "analytic.fitting.results.Candidate",
    "analytic.fitting.Parameter": "analytic.fitting.results.Parameter",
}
"""Names that were changed, or that did not go where the rest of their module went.

A module that became a folder of the same name needs an entry for each class that its face does not offer.
"""

_OLD_MODULES = MODULES.keys() | {name.rpartition(".")[0] for name in NAMES}


def _forward(module: ModuleType) -> None:
    """Make a module look up the names that it lacks in the tables."""

    def find(name: str) -> Any:
        path = f"{module.__name__}.{name}"
        if path in MODULES:
            return importlib.import_module(path)
        if path in NAMES:
            home, _, new_name = NAMES[path].rpartition(".")
            return getattr(importlib.import_module(home), new_name)
        if module.__name__ in MODULES and not name.startswith("__"):
            return getattr(importlib.import_module(MODULES[module.__name__]), name)
        raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}", name=name, obj=module)

    vars(module)["__getattr__"] = find


class _ForwardingLoader(SourceFileLoader):
    """Loads a module that still exists, perhaps as a folder, but has lost some names."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _forward(module)


class _OldModuleImporter:
    """Finds the old modules. One that is gone is loaded as an empty module that forwards every name."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name not in _OLD_MODULES:
            return None
        spec = PathFinder.find_spec(name, path)
        if spec is None:
            return ModuleSpec(name, self)  # type: ignore[arg-type]
        if isinstance(spec.loader, SourceFileLoader):
            spec.loader = _ForwardingLoader(name, spec.loader.path)
        return spec

    def create_module(self, spec: ModuleSpec) -> None:
        """Leave it to Python to make the empty module."""

    def exec_module(self, module: ModuleType) -> None:
        _forward(module)


def install() -> None:
    """Serve the old names from now on, also in the modules whose import is already under way."""
    sys.meta_path.insert(0, _OldModuleImporter())
    for name in (_OLD_MODULES | {"delaytime"}) & sys.modules.keys():
        _forward(sys.modules[name])
