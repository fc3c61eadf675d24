"""The API reference: a page for each subject. As a Sphinx extension, it also keeps private fields out of sight."""

import inspect
from collections.abc import Iterator
from importlib import import_module

from sphinx.application import Sphinx

import delaytime
from delaytime_model.moved import MOVED, resolve
from delaytime_model.support.results import Result

STUDIES = {
    "Evaluate and simulate": "evaluate simulate Performance Evaluation Simulation Outcome",
    "Validate and reproduce": "validate reproduce Validation Reproduction",
    "Optimise and compare": "optimize compare Optimum Front Comparison",
    "Stress and sweep": "stress sweep Stress Alternative Sweep",
    "Forecast and report": "forecast report Forecast SimulatedForecast Recommendation",
    "Fit": "fit Fit FittedScenario FittedWear ComponentFits GroupFits Bootstrap",
}
INPUTS = {
    "Systems": "System Costs Inspection Durations Degradation Part Mode Neighbour Poisson Calendar Renewal",
    "Distributions": "Distribution Weibull Exponential Gamma Lognormal LogLogistic InverseGaussian TruncatedNormal "
    "Uniform Fixed Empirical Mixture Earliest Scipy",
    "Policies": "Policy Task Strategy Situation Action",
    "Scenarios and records": "load_scenario save_scenario paper_case Scenario read_records Records read_assets Asset",
    "Errors": "DelayTimeError InputError NotApplicableError AccuracyError IdentificationError DelayTimeWarning",
}
"""Both give the names of `delaytime` that each page has."""
BENEATH = {
    "Figures": ("delaytime.plots", "analytic.plots", "simulator.plots"),
    "The formulas": ("analytic",),
    "The simulator": ("simulator",),
    "Validation": ("validation",),
}
"""The modules on each of the other pages."""
_RELEASED = "Released spellings"


def pages() -> dict[str, str]:
    """The text of each page, by its file's name, in the order of the contents."""
    subjects = {title: [f"delaytime.{name}" for name in names.split()] for title, names in (STUDIES | INPUTS).items()}
    listed = {name for names in subjects.values() for name in names}
    if missing := set(_public("delaytime")) - listed:
        raise SystemExit(f"{__file__} has no page for {', '.join(sorted(missing))}.")
    shown = {id(resolve(name)) for name in listed}
    for title, modules in BENEATH.items():
        names = [name for module in modules for name in _public(module) if name not in MOVED]
        subjects[title] = [name for name in names if id(resolve(name)) not in shown]
    texts = {_file(title): "\n\n".join([f"# {title}", *map(_entry, names)]) for title, names in subjects.items()}
    return {"functions.md": "\n".join(_functions()), **texts, _file(_RELEASED): "\n".join(_released())}


def _file(title: str) -> str:
    return f"{title.lower().replace(' ', '-')}.md"


def _public(module_name: str) -> list[str]:
    module = import_module(module_name)
    return [f"{module_name}.{name}" for name in module.__all__ if callable(getattr(module, name))]


def _entry(name: str) -> str:
    thing, lines = resolve(name), [f".. autofunction:: {name}"]
    if inspect.isclass(thing):
        lines = [f".. autoclass:: {name}", "   :members:", "   :exclude-members: view"]
        if "Attributes:" not in (thing.__doc__ or ""):  # which would list its fields already
            lines.append("   :undoc-members:")
    return "\n".join(["```{eval-rst}", *lines, "```"])


def _functions() -> Iterator[str]:
    yield "# The eleven functions\n"
    yield "They come with `import delaytime as dt`, and each is a command too."
    yield "[The interface](../docs/reference/interface.md) says what they share.\n"
    yield "| Function | Gives |\n|---|---|"
    for name in " ".join(STUDIES.values()).split():
        if inspect.isfunction(function := getattr(delaytime, name)):
            summary = (inspect.getdoc(function) or "").partition("\n")[0]
            yield f"| {{py:func}}`dt.{name} <delaytime.{name}>` | {summary} |"


def _released() -> Iterator[str]:
    yield f"# {_RELEASED}\n"
    yield "These names of earlier releases keep working, with the arguments that they had.\n"
    for module in (module for modules in BENEATH.values() for module in modules):
        yield from (f"- `{name}`" for name in (*_public(module), f"{module}.plots") if name in MOVED)


def _signature(_app: Sphinx, what: str, _name: str, thing: object, *_: object) -> tuple[str, None] | None:
    """Only the library makes a result, so its constructor, which has private fields, is left out."""
    return ("", None) if what == "class" and inspect.isclass(thing) and issubclass(thing, Result) else None


def _without_made_up_text(_app: Sphinx, what: str, name: str, _thing: object, _: object, lines: list[str]) -> None:
    """A dataclass with no docstring is given its own signature as one."""
    if what == "class" and lines and lines[0].startswith(f"{name.rpartition('.')[2]}("):
        lines.clear()


def setup(app: Sphinx) -> None:
    app.connect("autodoc-process-signature", _signature)
    app.connect("autodoc-process-docstring", _without_made_up_text)
