"""Runs the examples in the README and the manual.

In each page, in order and in one empty folder: a block that opens with `# NAME.toml` is saved under
that name, `python` blocks are run, and `pycon` and `console` blocks must print what they show.
`...` stands for any text; a command shown without output need only succeed.
"""

import doctest
import re
import shlex
import shutil
from pathlib import Path

import pytest
from cases import ROOT

PAGES = [
    ROOT / "README.md",
    ROOT / "CONTRIBUTING.md",
    ROOT / "notebooks" / "README.md",
    *sorted((ROOT / "docs").rglob("*.md")),
]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def check_console(block, cli):
    for command, shown in re.findall(r"^\$ delaytime ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE):
        result = cli(*shlex.split(command.replace("\\\n", " "), comments=True))
        printed = result.stderr if result.exit_code == 2 else result.stdout
        if shown.strip():
            assert doctest.OutputChecker().check_output(shown, printed, FLAGS), f"{command}\n{printed}"
        else:
            assert result.exit_code == 0, f"{command}\n{printed}"


@pytest.mark.parametrize(
    "page",
    [pytest.param(page, id=page.stem, marks=[] if page.stem == "README" else pytest.mark.slow) for page in PAGES],
)
def test_page(page, cli):
    text, names = page.read_text(encoding="utf-8"), {}
    shutil.copytree(ROOT / "examples", "examples")
    for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", text):
        assert (page.parent / target).exists(), f"broken link: {target}"
    for language, block in re.findall(r"^```(\w*)\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
        if named := re.match(r"# (\S+\.toml)\n", block):
            Path(named[1]).write_text(block, encoding="utf-8")
        elif language == "python":
            exec(block, names)
        elif language == "pycon":
            example = doctest.DocTestParser().get_doctest(block, names, page.name, None, 0)
            assert not doctest.DocTestRunner(optionflags=FLAGS).run(example, clear_globs=False).failed
            names.update(example.globs)
        elif language == "console":
            check_console(block, cli)
