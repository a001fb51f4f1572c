"""A first look at a file, for the import window: guesses at its columns, and reading it as is then picked."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from daq.errors import InputError
from daq.model import units
from daq.model.wording import in_sentence
from daq.record import label_of
from daq.rig.model import load_rig
from daq.tables import Table, mappings, read_table
from daq.tables.archives import settings_of
from daq.tables.column import Column
from daq.tables.judged import channels_to_judge
from daq.tables.names import ROLES, kind_of
from daq.tables.pressures import ABSOLUTE, GAUGE, VACUUM, split_datum
from daq.tables.rates import interval_of
from daq.tables.time_columns import rival_clock, time_columns
from daq.tables.timeline import is_time_format
from desk.tables.picks import (
    LOG,
    PLAIN,
    READING,
    STEADY,
    TIME,
    TIME_PART,
    UNUSED,
    Pick,
    Picks,
    remembered,
    signature,
)
from desk.tables.results import KINDS, recognise

TITLES = {LOG: "A log: readings against time"} | {name: kind.title for name, kind in KINDS.items()}
_LABELS = {
    UNUSED: "Not used",
    READING: "A reading",
    STEADY: "Has to be steady",
    TIME_PART: "Its date, or its ms",
    "npsh_available": "NPSHa",
    "diameter": "Bore",
    "tube": "Name of the tube",
    "pump": "Name of the pump",
    "series": "Name of the curve",
    "pressure": "Pressure or signal",
}
_TEXT = {UNUSED, TIME_PART, "tube", "fluid", "direction", "pump", "series"}
_GAUGES = ("suction_pressure", "discharge_pressure")
_ANY_UNIT = ["kPa", "bar", "Pa", "L/s", "L/min", "m^3/h", "rpm", "N*m", "kW", "degC", "kg", "m", "V", "mA"]
_ELSEWHERE = {"m^3/s": ["gpm"], "Pa": ["inHg", "mmH2O"], "N*m": ["lbf*ft"], "W": ["hp"], "m": ["ft"]}
_LEAST_TRACE = 100  # rows, at 20 a second or more: an oscilloscope's, not a logger's
_MOST_POINTS = 100  # rows; a timed table that has more is a log


def roles_of(kind: str) -> dict[str, str]:
    """With the words for each."""
    own = (TIME, TIME_PART, READING, STEADY) if kind == LOG else KINDS[kind].roles
    return {role: _LABELS.get(role) or label_of(role) for role in (UNUSED, *own)}


def units_for(role: str, column: Column) -> list[str]:
    """Those to offer; none if it needs none."""
    if column.is_dates and role in (TIME, TIME_PART):
        return ["dd/mm/yyyy", "mm/dd/yyyy", "hh:mm", "mm:ss"]
    if role in _TEXT:
        return []
    if role not in ROLES or role == "pressure":
        return [PLAIN, *_ANY_UNIT]
    usual = [unit for si in ROLES[role].kinds for unit in (*units.choices(si), *_ELSEWHERE.get(si, ()))]
    return usual + [f"kPa {ABSOLUTE}", f"bar {ABSOLUTE}", f"kPa {VACUUM}", f"inHg {VACUUM}"] * (
        role in _GAUGES
    )


def unit_of(column: Column) -> str:
    return (
        f"{column.unit} {column.datum}"
        if column.unit and column.datum in (ABSOLUTE, VACUUM)
        else column.unit or ""
    )


@dataclass
class Survey:
    path: Path
    table: Table  # with no picks applied
    sheet: str | None
    header_row: int | None
    headers: str  # the signature under which picks are remembered
    recalled: Picks | None

    @classmethod
    def of(cls, path: Path, sheet: str | None = None, header_row: int | None = None) -> "Survey":
        """A file is known by the headers that are found unaided, wherever they are then said to be."""
        headers, table = "", None
        try:
            table = read_table(path, _layout(sheet, None))
            headers = signature(table)
        except InputError:
            if header_row is None:
                raise
        recalled = remembered(headers) if header_row is None else None
        recalled = recalled if recalled and recalled.kind in TITLES else None
        header_row = recalled.header_row if recalled else header_row
        if table is None or header_row is not None:
            table = read_table(path, _layout(sheet, header_row))
        for column in table.columns:
            column.first_values  # noqa: B018  read now, off the window's thread
        return cls(path, table, sheet, header_row, headers, recalled)

    @property
    def columns(self) -> dict[int, Column]:
        return {each.position: each for each in self.table.columns if each.position}

    @property
    def stated_interval(self) -> str:
        times = self.table.candidates(TIME)
        steps = np.diff(times[0].first_values[:2]) if times and not times[0].position else np.empty(0)
        return f"{steps[0]:.9g} s" if len(steps) else ""

    def likeliest_kind(self) -> str:
        table, points = self.table, recognise(self.table)
        if points and (not table.has(TIME) or len(table) <= _MOST_POINTS or points == "npsh"):
            return points
        if not table.has(TIME):
            best = max(("pump", "tube", "displacement"), key=lambda name: KINDS[name].fits(table))
            if KINDS[best].fits(table) <= 0.5:
                return LOG
            return "pump" if best == "displacement" and not table.has("electric_power") else best
        time, volts = table.candidates(TIME)[0], {kind_of(table.unit(name)) for name in table.numeric_names}
        if volts == {"V"} and len(time.first_values) >= _LEAST_TRACE and kind_of(time.unit) == "s":
            step = units.to_si(float(np.median(np.diff(time.first_values))), time.unit or "s")
            return "pulsation" if step <= 0.05 else LOG
        return LOG

    def guess(self, kind: str) -> Picks:
        roles = self._log_roles() if kind == LOG else self._point_roles(kind)
        if rival_clock(time_columns(self.table.columns)):
            roles = {each: role for each, role in roles.items() if role != TIME}
        columns = {
            at: Pick(role=roles.get(each, UNUSED), unit=unit_of(each)) for at, each in self.columns.items()
        }
        return Picks(kind=kind, columns=columns, header_row=self.header_row, interval=self.stated_interval)

    def _log_roles(self) -> dict[Column, str]:
        table, judged, numeric = self.table, [], set(self.table.numeric_names)
        with suppress(InputError):
            judged = [each for name in channels_to_judge(table) for each in table.candidates(name)]
        roles = {each: READING for each in table.columns if each.name in numeric and not each.counts_rows}
        roles |= dict.fromkeys(judged, STEADY) | dict.fromkeys(table.time_parts, TIME_PART)
        return roles | dict.fromkeys(table.candidates(TIME), TIME)

    def _point_roles(self, kind: str) -> dict[Column, str]:
        """A column that could be either of two things, or one of two that could be the same, is left open."""
        roles: dict[Column, str] = {}
        for role in KINDS[kind].roles:
            found = self.table.candidates(role)
            if role == "pressure" and not found:
                found = [
                    each for name in self.table.numeric_names[:1] for each in self.table.candidates(name)
                ]
            if len(found) == 1:
                roles.setdefault(found[0], role)
        return roles

    def mappings(self, picks: Picks) -> list[str]:
        """As --column takes them. Raises InputError for what is still to be picked."""
        found, taken, labels = _layout(self.sheet, self.header_row), set[str](), roles_of(picks.kind)
        for at, column in self.columns.items():
            role, unit = (pick := picks.columns.get(at, Pick())).role, pick.unit.strip()
            if role in taken and role not in (UNUSED, READING, STEADY, TIME_PART):
                raise InputError(f"Two columns are picked as '{labels[role]}'. Set one to 'Not used'.")
            taken.add(role)
            if role == UNUSED:
                found.append(f"{mappings.UNUSED}=#{at}")
            elif (unit := _checked(column, role, unit)) or role not in (READING, STEADY, TIME_PART):
                name = column.name.replace("=", " ") if role in (READING, STEADY, TIME_PART) else role
                found.append(f"{name}=#{at}" + f" [{unit}]" * bool(unit))
        if TIME not in taken and picks.kind in (LOG, "pulsation"):
            if not interval_of(picks.interval):
                raise InputError("Pick the column of times, or type the sample rate, such as 10 Hz or 0.5 s.")
            found += [f"time={picks.interval}"] * (picks.interval != self.stated_interval)
        return found

    def picked(self, picks: Picks) -> Table:
        """Quickly, with the cells that were read already."""
        notes, choices = list(self.table.notes), mappings.parse_choices(self.mappings(picks))
        return Table(
            mappings.mapped(choices, self.table.columns, notes),
            self.table.origin,
            notes,
            self.table.stated_start,
        )

    def outline(self, picks: Picks) -> Table:
        """The picked names and units with no rows: enough to say what else is needed."""
        columns = []
        for pick in picks.columns.values():
            if pick.role != UNUSED:
                unit, datum = split_datum(pick.unit)
                columns.append(
                    Column(pick.role, pick.role, unit or "1", np.empty(0), datum=datum, assigned=True)
                )
        return Table(columns, self.table.origin)

    def lacking(self, picks: Picks) -> list[str]:
        """The words for the roles that no column has yet."""
        if picks.kind == LOG:
            return (
                []
                if any(each.role == STEADY for each in picks.columns.values())
                else ["what has to be steady"]
            )
        table, labels = self.outline(picks), roles_of(picks.kind)
        needs = [(each,) if isinstance(each, str) else each for each in KINDS[picks.kind].needs(table)]
        missing = [each for each in needs if each != (TIME,) and not any(map(table.has, each))]
        return [" or ".join(f"the {in_sentence(labels[name])}" for name in each) for each in missing]


def _layout(sheet: str | None, header_row: int | None) -> list[str]:
    return [f"sheet={sheet}"] * (sheet is not None) + [f"header_row={header_row}"] * (header_row is not None)


def _checked(column: Column, role: str, unit: str) -> str:
    """The unit to put in the mapping; empty if the file's own stands."""
    if not units_for(role, column) or (unit == unit_of(column) and (unit or column.is_dates)):
        return ""
    if not unit:
        raise InputError(f"Give the unit of '{column.title}'. It is never guessed.")
    bare, datum = split_datum(unit)
    if not is_time_format(unit):
        units.lookup(bare)  # or a mistyped one would pass as a plain number
    return f"{unit} {GAUGE}" if column.datum and not datum and kind_of(bare) in ("Pa", "m") else unit


def geometries(path: Path) -> dict[str, dict[str, float]]:
    """A rig file's pump and each of its tubes, by the words to offer them under."""
    rig = load_rig(path)
    found = {rig.rig.name: settings_of(rig, {})} if rig.pump else {}
    return found | {f"{rig.rig.name}, tube {name}": settings_of(rig, {"tube": name}) for name in rig.tubes}
