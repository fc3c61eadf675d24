"""The `delaytime` command: parse, call, show.

The libraries are imported inside each command, so that `--help` stays quick.
"""

from delaytime.cli.app import main

__all__ = ["main"]
