"""A console that lacks a sign gets a word for it."""

import io
import sys
from contextlib import suppress
from importlib.resources import files

import pytest

from delaytime.cli import main
from delaytime.cli.encoding import as_printed


@pytest.fixture
def printed(monkeypatch):
    """Runs the command with both of its streams in one encoding, and gives all that it wrote."""

    def run(encoding, *words):
        stream = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
        with monkeypatch.context() as patch, suppress(SystemExit):
            patch.setattr(sys, "stdout", stream)
            patch.setattr(sys, "stderr", stream)
            patch.setattr(sys, "argv", ["delaytime", *words])
            main()
        return stream.buffer.getvalue().decode(encoding)

    return run


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("KΔ ≤ S, μ ≥ λ", "KDelta <= S, mu >= lambda"),
        ("−1 ± 2 × 3…", "-1 +/- 2 x 3..."),
        ("10² t₀ 1½", "10^2 t_0 1[vulgar fraction one half]"),
        ("┌─┐│━", "+-+|-"),
        ("Kühler, 5\u00a0€, 9 ₹", "Kuhler, 5 EUR, 9 [indian rupee sign]"),
        ("泵\udcff", "\\u6cf5\\udcff"),
    ],
)
def test_signs_in_ascii(text, plain):
    assert as_printed(text, "ascii") == plain


def test_what_the_encoding_has_is_left_alone():
    assert as_printed("Δ ± € ü", "cp1252") == "Delta ± € ü"


@pytest.mark.parametrize("encoding", ["cp1252", "ascii", "cp437", "shift_jis", "utf-8"])
def test_results_and_errors_have_the_word(printed, encoding):
    delta = as_printed("Δ", encoding)
    result = printed(encoding, "evaluate", "paper:1")
    assert f"{delta}=0.61" in result and "?" not in result
    assert f"gallery:{delta}:" in printed(encoding, "evaluate", "gallery:Δ")
    assert f"'{delta}'" in printed(encoding, "Δ")  # Click's own error


def test_columns_stay_in_line(printed):
    lines = printed("ascii", "evaluate", "paper:1", "--set", "currency='€'").splitlines()
    with_sign = next(line for line in lines if "(EUR per year)" in line)
    without = next(line for line in lines if line.startswith("inspections per cycle"))
    assert len(with_sign) == len(without)


def test_no_sign_in_the_commands_source_is_left_as_a_code():
    source = "".join(each.read_text("utf-8") for each in files("delaytime.cli").rglob("*.py"))
    signs = "".join(sign for sign in set(source) if not sign.isascii())
    assert not set(as_printed(signs, "ascii")) & set("?\\")
