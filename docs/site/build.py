"""Build the manual as a site. The pages keep their places in the repository, so that their links work in both."""

import base64
import importlib
import json
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parents[2]
PAGES = ROOT / "build" / "pages"
COPIED = ("README.md", "CONTRIBUTING.md", "LICENSE", "CITATION.cff", "notebooks/README.md", "docs", "examples")
PACKAGES = ("delaytime", "analytic", "simulator", "validation")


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
    """Every public name, under the name by which it is imported."""
    yield f"# `{package}`"
    for module in map(importlib.import_module, [package] if package == "delaytime" else [package, f"{package}.plots"]):
        yield module.__doc__ or ""
        yield from (f"::: {module.__name__}.{name}" for name in module.__all__ if callable(getattr(module, name)))


if __name__ == "__main__":
    gather()
    sys.exit(subprocess.call([sys.executable, "-m", "mkdocs", "build", "-f", Path(__file__).with_name("mkdocs.yml")]))
