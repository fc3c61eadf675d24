"""Inspection and replacement policies under the delay-time model: every class, and a function for each command.

The names are listed in `api`, which is loaded when the first of them is used, so that `delaytime --help` stays quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from delaytime_model import moved
from delaytime_model.support.version import __version__ as __version__

if TYPE_CHECKING:
    from delaytime.api import *  # noqa: F403
else:

    def __getattr__(name: str) -> Any:
        api = import_module("delaytime.api")
        if name == "__all__" or name in api.__all__:
            return getattr(api, name)
        return moved.find(__name__, name)

    def __dir__() -> list[str]:
        return [*__getattr__("__all__"), "__version__"]
