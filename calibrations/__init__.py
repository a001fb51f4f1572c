"""Calibration fits, acceptance rules, history and the steps of each procedure. Everything is in SI."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from calibrations.history import History
    from calibrations.record import Calibration
    from calibrations.wizard import Wizard

__all__ = ["Calibration", "History", "Wizard"]
_MODULES = {"Calibration": "record", "History": "history", "Wizard": "wizard"}


def __getattr__(name: str) -> Any:
    """Imports late: every command loads `calibrations.errors`, and --help should not wait for numpy."""
    if name not in _MODULES:
        raise AttributeError(name)
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
