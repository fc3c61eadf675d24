"""Build the manual as a site. The pages keep their places in the repository, so that their links work in both."""

import argparse
import shutil
import sys
from collections.abc import Iterable
from pathlib import Path

import api_pages
from sphinx.cmd.build import build_main

ROOT = Path(__file__).parents[2]
COPIED = ("CONTRIBUTING.md", "LICENSE", "CITATION.cff", "docs", "examples", "notebooks")
GUIDES = "fit optimize stress uncertainty machines proof-tests wear forecast report validate own-policy sweep explore"
REFERENCE = "scenario tasks machines coverage gallery records interface performance"
BACKGROUND = "model intervals optimisation renewal fitting uncertainty paper"


def gather(pages: Path) -> None:
    shutil.rmtree(pages, ignore_errors=True)
    (pages / "api").mkdir(parents=True)
    for name in COPIED:
        if (ROOT / name).is_dir():
            shutil.copytree(ROOT / name, pages / name, ignore=shutil.ignore_patterns("site", "__pycache__", ".*"))
        else:
            shutil.copy(ROOT / name, pages / name)
    api = api_pages.pages()
    for name, text in api.items():
        (pages / "api" / name).write_text(text, encoding="utf-8")
    lessons = sorted(path.name for path in (pages / "notebooks").glob("*.ipynb"))
    contents = [
        section("Tutorials", "docs", ["pump", "tutorial"]),
        section("Guides", "docs/guides", GUIDES.split()),
        section("Reference", "docs/reference", REFERENCE.split()),
        section("API", "api", api),
        section("Background", "docs/background", BACKGROUND.split()),
        section("Course", "notebooks", ["README", *lessons]),
        section("Development", ".", ["CONTRIBUTING", "docs/architecture"]),
    ]
    home = (ROOT / "README.md").read_text(encoding="utf-8")
    (pages / "index.md").write_text("\n".join([home, *contents]), encoding="utf-8")


def section(caption: str, folder: str, names: Iterable[str]) -> str:
    entries = (f"{folder}/{name}" for name in names)
    return "\n".join(["```{toctree}", ":hidden:", f":caption: {caption}", "", *entries, "```", ""])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--into", type=Path, default=ROOT / "build", help="the folder that gets pages/ and site/")
    parser.add_argument("--stored", action="store_true", help="show the notebooks' stored outputs, and do not run them")
    asked = parser.parse_args()
    pages, site = asked.into / "pages", asked.into / "site"
    gather(pages)
    shutil.rmtree(site, ignore_errors=True)
    options = ["--quiet", "--fail-on-warning", "--fresh-env", "--conf-dir", str(Path(__file__).parent)]
    options += ["--doctree-dir", str(asked.into / "doctrees")]
    if asked.stored:
        options += ["--define", "nb_execution_mode=off"]
    return build_main([*options, str(pages), str(site)])


if __name__ == "__main__":
    sys.exit(main())
