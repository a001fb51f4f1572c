"""What the windows remember from one day to the next."""

from functools import cache
from pathlib import Path
from urllib.parse import quote

from PySide6.QtCore import QSettings

from daq.model import units
from daq.system import folders

UNIT_CHOICES = {
    "Pressure": ("kPa", "bar", "psi"),
    "Flow": ("L/s", "L/min", "m^3/h"),
    "Temperature": ("degC", "degF"),
}
_QUANTITY = {unit: quantity for quantity, choices in UNIT_CHOICES.items() for unit in choices}


def settings() -> QSettings:
    return QSettings(str(folders.home() / "window.ini"), QSettings.Format.IniFormat)


@cache
def chosen_unit(quantity: str) -> str:
    """Empty for the rig file's own."""
    unit = str(settings().value(f"units/{quantity}", ""))
    return unit if unit in UNIT_CHOICES[quantity] else ""


def choose_unit(quantity: str, unit: str) -> None:
    settings().setValue(f"units/{quantity}", unit)
    chosen_unit.cache_clear()


def shown(unit: str) -> str:
    """The unit in which to show what the rig file or a figure gives in `unit`."""
    return (chosen_unit(_QUANTITY[unit]) if unit in _QUANTITY else "") or unit


def with_unit(label: str, unit: str) -> str:
    symbol = units.symbol(shown(unit))
    return f"{label} [{symbol}]" if symbol else label


def _readouts_key(test: str) -> str:
    return f"readouts/{quote(test, safe='')}"


def chosen_readouts(test: str) -> list[str]:
    """Empty for the usual ones."""
    return str(settings().value(_readouts_key(test), "")).splitlines()


def choose_readouts(test: str, names: list[str]) -> None:
    settings().setValue(_readouts_key(test), "\n".join(names))


def recent_rigs() -> list[Path]:
    return [Path(each) for each in str(settings().value("recent_rigs", "")).splitlines()]


def remember_rig(path: Path) -> None:
    paths = [path.absolute(), *(each for each in recent_rigs() if each != path.absolute())]
    settings().setValue("recent_rigs", "\n".join(map(str, paths[:8])))
