"""Build the manual as a site. The pages keep their places in the repository, so that their links work in both."""

import base64
import importlib
import inspect
import json
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from delaytime_model.moved import MOVED, resolve

ROOT = Path(__file__).parents[2]
PAGES = ROOT / "build" / "pages"
COPIED = ("README.md", "CONTRIBUTING.md", "LICENSE", "CITATION.cff", "notebooks/README.md", "docs", "examples")
PACKAGES = {
    "delaytime": ("delaytime", "delaytime.plots"),
    "analytic": ("analytic", "analytic.plots"),
    "simulator": ("simulator", "simulator.plots"),
    "validation": ("validation",),
}
"""Each page of the API, and the modules on it."""


def gather() -> None:
    shutil.rmtree(PAGES, ignore_errors=True)
    for name in COPIED:
        (PAGES / name).parent.mkdir(parents=True, exist_ok=True)
        if (ROOT / name).is_dir():
            shutil.copytree(ROOT / name, PAGES / name, ignore=shutil.ignore_patterns("site", "__pycache__"))
        else:
            shutil.copy(ROOT / name, PAGES / name)
    for notebook in (ROOT / "notebooks").glob("*.ipynb"):
        write(PAGES / "notebooks" / f"{notebook.stem}.md", "\n\n".join(lesson(notebook)))
    for package in PACKAGES:
        write(PAGES / "api" / f"{package}.md", "\n\n".join(api_reference(package)))
    for page in PAGES.rglob("*.md"):
        text = page.read_text(encoding="utf-8").replace(".ipynb)", ".md)")
        write(page, re.sub(r"^```math\n(.*?)^```", r"$$\n\1$$", text, flags=re.MULTILINE | re.DOTALL))


def write(path: Path, text: str) -> None:
    path.parent.mkdir(exist_ok=True)
    path.write_text(text, encoding="utf-8")


def lesson(notebook: Path) -> Iterator[str]:
    """A notebook with its stored outputs, as Markdown."""
    for place, cell in enumerate(json.loads(notebook.read_text(encoding="utf-8"))["cells"]):
        source = "".join(cell["source"])
        if cell["cell_type"] == "markdown":
            source = re.sub(r"(?m)^#.*", lambda heading: heading[0].replace("$", "*"), source)  # for the contents
            yield source.replace("<details>", '<details markdown="1">')
            continue
        yield f"```python\n{source}\n```"
        for number, output in enumerate(cell["outputs"]):
            yield shown(output, PAGES / "notebooks" / f"{notebook.stem}-{place}-{number}.png")


def shown(output: dict[str, Any], picture: Path) -> str:
    data = output.get("data", {"text/plain": output.get("text", "")})
    if "image/png" not in data:
        return f"```text\n{''.join(data['text/plain']).rstrip()}\n```"
    picture.write_bytes(base64.b64decode("".join(data["image/png"])))
    return f"![The figure that this code draws]({picture.name})"


def api_reference(package: str) -> Iterator[str]:
    """Every public name, under the name by which it is imported. Those that have moved come last."""
    yield f"# `{package}`"
    moved = []
    for module in map(importlib.import_module, PACKAGES[package]):
        yield (module.__doc__ or "").split("\n\n")[0]
        names = [f"{module.__name__}.{name}" for name in module.__all__ if callable(getattr(module, name))]
        yield from (f"::: {name}" for name in names if name not in MOVED)
        moved += [name for name in (*names, f"{module.__name__}.plots") if name in MOVED]
    if moved:
        yield "## Released spellings"
        yield "These names also work. The studies themselves are in [`delaytime`](delaytime.md)."
        yield "\n".join(["| Name | Stands for |", "|---|---|", *(f"| `{name}` | `{MOVED[name]}` |" for name in moved)])
        functions = (name for name in moved if inspect.isfunction(resolve(MOVED[name])))
        yield from (f"::: {MOVED[name]}\n    options: {{ heading: {name}, heading_level: 3 }}" for name in functions)


if __name__ == "__main__":
    gather()
    sys.exit(subprocess.call([sys.executable, "-m", "mkdocs", "build", "-f", Path(__file__).with_name("mkdocs.yml")]))
