"""Records a release, for tests/test_releases to hold every later version to.

With the release installed, from the folder `tests`:

    python -m releases.record stored/release-VERSION

A record is never edited or made again.
"""

import contextlib
import json
import pickle
import sys
import tempfile
import zipfile
from pathlib import Path

from releases import samples, surface

PICKLE_PROTOCOL = 4  # the default of the oldest Python that is supported


def write_json(path, entries):
    """One entry on each line, so that a search shows a whole entry."""
    lines = [f"{json.dumps(key)}: {json.dumps(value, allow_nan=False)}" for key, value in entries.items()]
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


def record_interface(folder):
    names = {
        f"{module}.{name}": description
        for module in surface.MODULES
        for name, description in surface.public_names(module).items()
    }
    write_json(folder / "names.json", names)
    write_json(folder / "flags.json", surface.flags())
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        fields = {
            name: {"command": command, "fields": surface.json_fields(command)}
            for name, command in surface.COMMANDS.items()
        }
    write_json(folder / "json_fields.json", fields)


def record_pickles(folder):
    groups = {"inputs": samples.inputs(), "errors": samples.errors(), "results": samples.results()}
    values = {f"{group}/{name}": value for group, members in groups.items() for name, value in members.items()}
    # Pickle before reading, so that what a result computes on demand is not yet cached in it.
    with zipfile.ZipFile(folder / "pickles.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, value in values.items():
            archive.writestr(name, pickle.dumps(value, PICKLE_PROTOCOL))
    write_json(folder / "readings.json", {name: samples.readings(value) for name, value in values.items()})


if __name__ == "__main__":
    destination = Path(sys.argv[1]).resolve()
    destination.mkdir()
    record_pickles(destination)
    record_interface(destination)
