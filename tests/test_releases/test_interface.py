"""Every released name, signature, flag and JSON field is still there. Additions are allowed."""

import importlib
import json

import pytest
from cases import RELEASES
from releases import surface

POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")
SLOW_COMMANDS = ("compare", "reproduce", "report", "stress")


def recorded(file, slow=()):
    return [
        pytest.param(name, entry, id=f"{release.name}-{name}", marks=[pytest.mark.slow] * (name in slow))
        for release in RELEASES
        for name, entry in json.loads((release / file).read_text(encoding="utf-8")).items()
    ]


def check_parameters(old, new):
    """Old calls mean what they did: the old parameters keep their places, and new ones are optional."""
    old_by_name, new_by_name = ({each["name"]: each for each in side} for side in (old, new))
    for name, before in old_by_name.items():
        assert name in new_by_name, f"{name} is gone"
        assert new_by_name[name]["kind"] == before["kind"], f"{name} changed its kind"
        assert before["default"] in (None, new_by_name[name]["default"]), f"{name} changed its default"
    old_order, new_order = ([each["name"] for each in side if each["kind"] in POSITIONAL] for side in (old, new))
    assert new_order[: len(old_order)] == old_order, "the order changed"
    for name in new_by_name.keys() - old_by_name.keys():
        added = new_by_name[name]
        assert added["default"] is not None or added["kind"].startswith("VAR_"), f"{name} is new and required"


def check_flag(old, new):
    assert old["required"] or not new["required"]
    assert old["required"] or new["default"] == old["default"]
    assert new["takes_value"] == old["takes_value"]
    assert new["repeats"] or not old["repeats"]


@pytest.mark.parametrize(("path", "old"), recorded("names.json"))
def test_names_and_signatures(path, old):
    module_name, _, name = path.rpartition(".")
    module = importlib.import_module(module_name)
    assert name in getattr(module, "__all__", vars(module))
    new = surface.describe(getattr(module, name))
    for part in ("attributes", "methods", "bases", "values", "keys"):
        assert set(old.get(part, ())) <= set(new.get(part, ())), part
    assert set(new.get("abstract", ())) <= set(old.get("abstract", ())), "users' subclasses lack a new abstract method"
    if "parameters" in old:
        check_parameters(old["parameters"], new["parameters"])
    for method, parameters in old.get("methods", {}).items():
        check_parameters(parameters, new["methods"][method])


@pytest.mark.parametrize(("command", "old"), recorded("flags.json"))
def test_flags(command, old):
    new = surface.flags()[command]
    count = len(old["arguments"])
    for before, now in zip(old["arguments"], new["arguments"][:count], strict=True):
        check_flag(before, now)
    for word, before in old["options"].items():
        check_flag(before, new["options"][word])
    added = new["arguments"][count:] + [flag for word, flag in new["options"].items() if word not in old["options"]]
    assert not any(flag["required"] for flag in added)


@pytest.mark.parametrize(("name", "old"), recorded("json_fields.json", slow=SLOW_COMMANDS))
def test_json_fields(name, old, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert set(old["fields"]) - set(surface.json_fields(old["command"])) == set()


def test_the_check_of_parameters_allows_additions():
    old = surface.parameters(lambda a, b=1, *, c=2: None)
    check_parameters(old, surface.parameters(lambda a=0, b=1, d=3, *, e=4, c=2: None))


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        (lambda a, b=1: None, "c is gone"),
        (lambda a, b=2, *, c=2: None, "b changed its default"),
        (lambda a, b, *, c=2: None, "b changed its default"),
        (lambda a, *, b=1, c=2: None, "b changed its kind"),
        (lambda a, d=3, b=1, *, c=2: None, "the order changed"),
        (lambda a, b=1, *, c=2, d: None, "d is new and required"),
    ],
)
def test_the_check_of_parameters_can_fail(changed, message):
    with pytest.raises(AssertionError, match=message):
        check_parameters(surface.parameters(lambda a, b=1, *, c=2: None), surface.parameters(changed))
