"""What is written: strict JSON, and files that keep their permissions."""

import json
import math
import os
import stat

import pytest

from delaytime_model.scenarios import load_scenario, parse, save_tables
from delaytime_model.support import files

needs_modes = pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions")


def strictly(text):
    return json.loads(text, parse_constant=lambda word: pytest.fail(f"{word} is not JSON"))


def mode_of(path):
    return stat.S_IMODE(os.stat(path).st_mode)


def test_json_has_no_word_that_json_lacks():
    document = {"ages": (math.inf, -math.inf, math.nan, 0.1, 3), "name": "Infinity"}
    assert strictly(files.json_text(document)) == {"ages": ["inf", "-inf", None, 0.1, 3], "name": "Infinity"}


def test_a_starter_in_json_is_strict_and_the_old_spelling_opens(cli, tmp_path):
    for name in ("p.json", "p.toml"):
        cli("init", name, "--from", "plant")
    text = (tmp_path / "p.json").read_text()
    assert strictly(text) and '"inf"' in text
    (tmp_path / "old.json").write_text(text.replace('"inf"', "Infinity"))
    assert load_scenario("p.json") == load_scenario("old.json") == load_scenario("p.toml")


def test_tables_that_toml_cannot_hold_are_strict_json_too(tmp_path):
    save_tables({"removed": None, "age_limit": math.inf}, tmp_path / "s.toml")
    text = (tmp_path / "s.toml").read_text()
    assert strictly(text) == parse(text) == {"removed": None, "age_limit": "inf"}


@needs_modes
@pytest.mark.parametrize("mode", [0o600, 0o640, 0o666, 0o755, 0o200])
def test_a_replaced_file_keeps_its_mode_and_its_draft_is_never_more_open(cli, tmp_path, monkeypatch, mode):
    path, while_written = tmp_path / "p.toml", []
    path.write_text("old")
    path.chmod(mode)
    monkeypatch.setattr(os, "fsync", lambda descriptor: while_written.append(mode_of(descriptor)))
    assert cli("init", path, "--force").exit_code == 0
    assert mode_of(path) == mode and path.stat().st_size > len("old")
    assert [each & ~mode for each in while_written] == [0]


@needs_modes
def test_a_new_file_has_the_usual_mode(tmp_path):
    (tmp_path / "usual").touch()
    files.write_atomically(tmp_path / "new", "text")
    assert mode_of(tmp_path / "new") == mode_of(tmp_path / "usual")


@pytest.mark.skipif(os.name != "posix" or os.geteuid() != 0, reason="only root can give a file away")
def test_the_owner_and_group_are_kept_or_the_new_group_gains_nothing(tmp_path, monkeypatch):
    path = tmp_path / "theirs"
    path.touch()
    path.chmod(0o664)
    os.chown(path, 1234, 4321)
    files.write_atomically(path, "text")
    assert (path.stat().st_uid, path.stat().st_gid, mode_of(path)) == (1234, 4321, 0o664)
    monkeypatch.delattr(os, "chown")
    files.write_atomically(path, "text")
    assert mode_of(path) == 0o644
