"""Models from the literature that ship as scenario files."""

from importlib.resources import files

from delaytime_model.support import checks

PREFIX = "gallery:"
_FOLDER = files("delaytime_model.scenarios") / "models"


def names() -> list[str]:
    return sorted(each.name.removesuffix(".toml") for each in _FOLDER.iterdir() if each.name.endswith(".toml"))


def text(name: str) -> str:
    """The text of a model's file, with its comments. The name may have the prefix."""
    known = checks.choice("the gallery's model", name.lower().removeprefix(PREFIX), names())
    return (_FOLDER / f"{known}.toml").read_text(encoding="utf-8")
