"""A hook for MkDocs: typeset formulas as MathML, which browsers draw without any script or network."""

import html
import re

from latex2mathml.converter import convert

_FORMULA = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)


def on_page_content(page_html: str, **_: object) -> str:
    return _FORMULA.sub(_typeset, page_html)


def _typeset(found: re.Match[str]) -> str:
    latex = re.sub(r"\\tag\{(\w+)\}", r"\\qquad \\text{(\1)}", html.unescape(found[2]))
    if found[1] == "span":
        return str(convert(latex))
    return f'<div style="overflow: auto hidden; padding: 0.4em 0">{convert(latex, display="block")}</div>'
