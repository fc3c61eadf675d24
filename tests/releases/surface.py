"""The public names, signatures, flags and JSON fields, as plain data."""

import dataclasses
import enum
import importlib
import inspect
import json
import shlex
from functools import cached_property

import typer
from typer.testing import CliRunner

from delaytime.cli.app import app

MODULES = [
    *("delaytime", "delaytime.distributions", "delaytime.records"),
    *("analytic", "analytic.paper", "analytic.plots"),
    *("simulator", "simulator.plots"),
    *("validation", "validation.plots"),
    "delaytime_cli",
]
# A module without `__all__` offers the names that the manual gives.
DOCUMENTED = {"analytic.paper": ["PaperValue", "policy1", "policy2"]}
PACKAGES = {module.partition(".")[0] for module in MODULES} | {"delaytime_model"}


COMMANDS = {
    "evaluate": "evaluate paper:1",
    "simulate": "simulate paper:1 --cycles 1000 --seed 1",
    "simulate-line": "simulate paper:1 --cycles 640 --seed 1 --set neighbours=[{count=1}]",
    "validate": "validate paper:1 --cycles 1000 --claim 0.418 --seed 1",
    "optimize": "optimize paper:1 --family policy1 --fix inspections=2",
    "optimise": "optimise paper:1 --family age --discount-rate 0.05",
    "compare": "compare paper:1",
    "reproduce": "reproduce --out paper --seed 1",
    "stress": "stress paper:1 --family age --seed 1",
    "sweep": "sweep paper:1 --vary costs.failure=4,5 --out sweep.csv",
    "forecast": "forecast paper:1 --horizon 2 --replications 200 --seed 1",
    "fit": "fit records.csv --defect weibull --delay none --scenario paper:1 --family age --bootstrap 20 --seed 1",
    "report": "report paper:1 --family age --out report.html --seed 1",
    "evaluate-table": "evaluate gallery:hidden",
    "simulate-table": "simulate gallery:pump_route --cycles 640 --seed 1",
    "optimize-free": "optimize paper:1 --free policy.age_limit=2:5",
    "optimize-simulated": "optimize paper:1 --family opportunistic --set rank_correlation=0.5 --seed 1",
    "optimize-front": "optimize paper:1 --family age --front failure_rate",
    "forecast-assets": "forecast paper:1 --horizon 2 --assets assets.csv --today 2025-12-31 --seed 1",
    "evaluate-machine": "evaluate gallery:trip",
    "evaluate-wear": "evaluate gallery:pipe",
    "optimize-ranges": "optimize paper:1 --family age --set 'costs.failure=4 to 6' --seed 1",
}
RECORDS = "age,outcome\n" + "".join(f"{1 + row / 10},{'failed' if row % 4 else 'running'}\n" for row in range(30))


def parameters(function):
    """The name, kind and default of each parameter. Annotations are left out, so that they may widen."""
    return [
        {
            "name": each.name,
            "kind": each.kind.name,
            "default": None if each.default is each.empty else repr(each.default),
        }
        for each in inspect.signature(function).parameters.values()
    ]


def _is_ours(thing):
    return (getattr(thing, "__module__", None) or "").partition(".")[0] in PACKAGES


def _describe_class(cls):
    ours = [base for base in cls.__mro__ if _is_ours(base)]
    names = {name for base in ours for name in vars(base) if not name.startswith("_")}
    fields = [field.name for field in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else []
    attributes = {name for name in fields if not name.startswith("_")}
    methods = {}
    for name in sorted(names - attributes):
        is_property = isinstance(inspect.getattr_static(cls, name), property | cached_property)
        if not is_property and inspect.isroutine(getattr(cls, name)):
            methods[name] = parameters(getattr(cls, name))
        else:
            attributes.add(name)
    description = {
        "attributes": sorted(attributes),
        "methods": methods,
        "abstract": sorted(getattr(cls, "__abstractmethods__", ())),
        "bases": [base.__name__ for base in cls.__mro__[1:] if base.__module__ == "builtins" or _is_exported(base)],
    }
    if issubclass(cls, enum.Enum):
        description["attributes"] = sorted(attributes | set(cls.__members__))
        description["values"] = [f"{member.name}={member.value}" for member in cls]
    elif _is_ours(cls.__init__) or fields or issubclass(cls, tuple):
        description["parameters"] = [each for each in parameters(cls) if not each["name"].startswith("_")]
    return description


def _is_exported(cls):
    return any(getattr(importlib.import_module(package), cls.__name__, None) is cls for package in PACKAGES)


def describe(thing):
    if inspect.isclass(thing):
        return _describe_class(thing)
    if inspect.isroutine(thing):
        return {"parameters": parameters(thing)}
    return {"keys": sorted(thing)} if isinstance(thing, dict) else {}


def public_names(module_name):
    module = importlib.import_module(module_name)
    names = getattr(module, "__all__", None) or DOCUMENTED[module_name]
    return {name: describe(getattr(module, name)) for name in names}


def _describe_flag(flag):
    return {
        "default": repr(flag.default),
        "required": flag.required,
        "repeats": flag.multiple,
        "takes_value": not getattr(flag, "is_flag", False),
    }


def flags():
    """For each command, its arguments in order and its options under every spelling."""
    program = typer.main.get_command(app)
    found = {}
    for name, command in {"delaytime": program, **program.commands}.items():
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        options = [each for each in command.params if each.param_type_name == "option"]
        found[name] = {
            "arguments": [_describe_flag(each) for each in arguments],
            "options": {word: _describe_flag(each) for each in options for word in (*each.opts, *each.secondary_opts)},
        }
    return found


def _paths(value, path=""):
    if path:
        yield path
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _paths(item, f"{path}.{key}".removeprefix("."))
    elif isinstance(value, list):
        for item in value:
            yield from _paths(item, f"{path}[]")


def json_fields(command):
    """The path of every field that a command prints with `--json`. It writes files in the current folder."""
    with open("records.csv", "w", encoding="utf-8") as file:
        file.write(RECORDS)
    with open("assets.csv", "w", encoding="utf-8") as file:
        file.write("asset,age\nA,1\nB,2\n")
    result = CliRunner().invoke(app, [*shlex.split(command), "--json"], catch_exceptions=False)
    assert result.exit_code == 0, result.stderr
    return sorted(set(_paths(json.loads(result.stdout))))
