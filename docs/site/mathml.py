"""A Sphinx extension that typesets formulas as MathML, which browsers draw without any script or network."""

import re

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.application import Sphinx
from sphinx.writers.html5 import HTML5Translator

_TAG = re.compile(r"\\tag\{(\w+)\}")


def _inline(translator: HTML5Translator, node: nodes.math) -> None:
    translator.body.append(convert(node.astext()))
    raise nodes.SkipNode


def _displayed(translator: HTML5Translator, node: nodes.math_block) -> None:
    number = "".join(f"<span>({tag})</span>" for tag in _TAG.findall(node.astext()))
    latex = _TAG.sub("", node.astext()).replace("{aligned}", "{split}")  # the converter knows only the latter
    # Statements that stand side by side are set apart, so that a narrow screen can put one under the other.
    statements = "".join(convert(each, display="block") for each in latex.split(r"\qquad"))
    translator.body.append(f'<div class="equation"><div>{statements}</div>{number}</div>')
    raise nodes.SkipNode


def setup(app: Sphinx) -> None:
    app.add_html_math_renderer("mathml", (_inline, None), (_displayed, None))
