"""Aquifer tests and well fields, with no server.

The library's public names are these, and those in the `__all__` of `aforo.hydraulics` and
`aforo.calculations`. All else may change. docs/library.md shows them in use.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from aforo.analyses.memory import Run
    from aforo.errors import InputError
    from aforo.project import Project, fit_file
    from aforo.readings import Readings

__all__ = ["InputError", "Project", "Readings", "Run", "fit_file"]

_HOMES = {
    "InputError": "aforo.errors",
    "Project": "aforo.project",
    "Readings": "aforo.readings",
    "Run": "aforo.analyses.memory",
    "fit_file": "aforo.project",
}


def __getattr__(name: str) -> Any:
    # On first use, so that importing one small module does not load SciPy and PROJ.
    if name not in _HOMES:
        raise AttributeError(f"module 'aforo' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
