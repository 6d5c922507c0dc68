"""Parasitoid Lab: host-parasitoid dynamics.

The names in `__all__` are the public surface, and keep working from release to release.
Everything else is internal. They load on first use, so that the commands start quickly.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from parasitoid_lab.api import (
        InputError,
        Scenario,
        analyse,
        load_scenario,
        parameter_map,
        parse_scenario,
        replicate,
        run,
    )
    from parasitoid_lab.cli import command

__version__ = "1.0.0"

__all__ = [
    "InputError",
    "Scenario",
    "analyse",
    "command",
    "load_scenario",
    "parameter_map",
    "parse_scenario",
    "replicate",
    "run",
]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    home = "cli" if name == "command" else "api"
    return getattr(importlib.import_module(f"parasitoid_lab.{home}"), name)


def __dir__() -> list[str]:
    return list(__all__)
