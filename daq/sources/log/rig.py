"""A rig whose only instrument is a saved log."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import tomlkit

from analysis.arrays import Floats
from analysis.pulsation import pulsates_throughout
from daq.errors import InputError
from daq.model import units
from daq.model.samples import Block, Quality
from daq.rig.model import FORMAT_VERSION, Rig, parse_rig
from daq.tables import Table

if TYPE_CHECKING:
    from daq.tables import Table


def rig_for_log(
    path: Path,
    table: Table,
    columns: list[str],
    watch: list[str],
    speed: float = 1.0,
    *,
    tolerance: float = 0.01,
    min_duration: float | None = None,
) -> Rig:
    """`watch` names the columns to judge for steadiness. A column with no unit stays a plain number."""
    if not table.numeric_names:
        raise InputError(f"{path} has no columns of numbers besides time.")
    channels: dict[str, dict[str, Any]] = {}
    for column in table.numeric_names:
        name = re.sub(r"[^a-z0-9]+", "_", column.lower()).strip("_")[:50]
        name = name if name[:1].isalpha() else f"channel_{name}"
        name += f"_{len(channels)}" if name in channels else ""
        channels[name] = {
            "label": column,
            "unit": _known(table.unit(column)),
            "instrument": "log",
            "input": column,
        }
    judged = dict.fromkeys(map(table.name_of, watch))
    if text_columns := [each for each in judged if each not in table.numeric_names]:
        raise InputError(f"{path}: '{text_columns[0]}' holds no readings. Choose another with --channel.")
    by_column = {channel["input"]: name for name, channel in channels.items()}
    for column in judged:
        channel = channels[by_column[column]]
        channel |= {"tolerance": tolerance, "fluctuation": max(0.03, 3 * tolerance)}
        channel["pulsating"] = bool(pulsates_throughout(table.times(column), table.numbers(column)))
    general: dict[str, Any] = {
        "name": path.name,
        "kind": "log",
        "simulated": table.simulated,
        "clock_speed": speed,
        "watch": [by_column[each] for each in judged],
    }
    if min_duration:
        general["min_duration"] = f"{min_duration!r} s"
    instruments = {"log": {"type": "log", "file": str(path.absolute()), "columns": columns}}
    text = tomlkit.dumps(
        {"format_version": FORMAT_VERSION, "rig": general, "instruments": instruments, "channels": channels}
    )
    return parse_rig(text, path.absolute())


def _known(unit: str | None) -> str:
    try:
        units.lookup(unit or "1")
    except InputError:
        return "1"
    return unit or "1"


FASTEST = 40_000  # readings of a channel in a real second; its ring then bridges over a second's delay


def fastest_speed(times: Floats) -> float:
    """Times real time, for the densest part of a log."""
    if len(times) <= FASTEST:
        return np.inf
    return max(float((times[FASTEST:] - times[:-FASTEST]).min()), 0.01)


def readings_of(table: "Table", column: str, unit: str) -> Block:
    """In SI. A `unit` of "1" leaves a column whose unit is not known as it stands."""
    values = table.numbers(column)
    if unit != "1" or table.unit(column) == "%":
        values = units.to_si(values, table.unit(column) or "1")
    quality = np.where(np.isnan(values), np.uint8(Quality.GAP), np.uint8(Quality.GOOD))
    quality[table.overloads(column)] = Quality.OVERLOAD
    return Block(table.times(column), values, quality)
