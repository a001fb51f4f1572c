"""Tables of displacement pump and NPSH tests, as the points that the live tests make."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from analysis import displacement, npsh, pump
from analysis.arrays import Flags, Floats
from analysis.outliers import SLIP, off_the_fit, out_of_line
from daq.errors import InputError
from daq.kinds.npsh.series import NPSHA, SAME_FLOW, NpshSeries, npsh_series
from daq.model import units
from daq.model.points import Estimate, Point, means
from daq.model.wording import counted
from daq.tables import Table
from desk.tables.outliers import OUTLIER, name_outliers

MEASURED = {"speed": "rev/s", "flow": "m^3/s", "pressure_rise": "Pa", "electric_power": "W"}
GROSSLY_OFF = 0.5  # of the largest value
FEWEST_NPSH_ROWS = 3
MOST_ROWS, MOST_SPEEDS = 100_000, 50
LARGEST_DISPLACEMENT = 0.5  # m³; anything more is litres typed with no unit


def displacement_points(table: Table, swept: float | None = None) -> list[Point]:
    """One a row. With no displacement given, each pump's is fitted to its own rows."""
    table.require(*displacement_columns(table))
    columns = {name: _measured(table, name) for name in MEASURED}
    speed, flow, rise, electric = columns.values()
    columns["hydraulic_power"] = useful = rise * flow
    columns["efficiency"] = pump.efficiency(useful, electric)
    if np.any(columns["efficiency"] > 1):
        table.notes.append("An efficiency is above 100 %. Check the units of the columns.")
    if (swept := swept or table.settings.get("displacement")) and swept > LARGEST_DISPLACEMENT:
        raise InputError(f'A displacement of {swept:g} m³ is too large. For litres, write "{swept:g} L".')
    tags = _tags(table)
    outliers = _outliers(table, tags, columns)
    volumes = swept or _fitted_displacements(table, tags, speed, np.where(outliers, np.nan, flow), rise)
    columns["slip"] = displacement.slip(flow, speed, volumes)
    points = zip(_points(table, columns, tags), outliers, strict=True)
    return [replace(point, rejected=OUTLIER) if outlier else point for point, outlier in points]


def displacement_columns(table: Table) -> list[str]:
    """Those that will be read. Two gauges may stand for the rise, and the power may be missing."""
    gauges = ["suction_pressure", "discharge_pressure"]
    rise = gauges if all(map(table.has, gauges)) and not table.has("pressure_rise") else ["pressure_rise"]
    return ["speed", "flow", *rise, *filter(table.has, ["electric_power"])]


def _measured(table: Table, name: str) -> Floats:
    if table.has(name):
        return table.column(name, MEASURED[name])
    if name == "pressure_rise":
        return table.column("discharge_pressure", "Pa") - table.column("suction_pressure", "Pa")
    table.notes.append("The table has no electric_power, so there is no efficiency.")
    return np.full(len(table), math.nan)


def _outliers(table: Table, tags: Mapping[str, list[str]], columns: Mapping[str, Floats]) -> Flags:
    """Real pumps keep to these simple laws only roughly, so only a gross miss counts."""
    speed, rise, found = columns["speed"], columns["pressure_rise"], np.zeros(len(table), bool)
    terms = np.column_stack((np.ones(len(table)), speed, rise, speed * rise))
    tests: dict[tuple[str, str], list[int]] = {}
    for row, test in enumerate([] if table.from_archive else zip(tags["pump"], tags["fluid"], strict=True)):
        tests.setdefault(test, []).append(row)
    for name, count, what in (("flow", 3, "flow for its speed"), ("electric_power", 4, "power")):
        own, values = np.zeros_like(found), np.where(found, np.nan, columns[name])
        for rows in tests.values():
            own[rows] = off_the_fit(terms[rows, :count], values[rows], GROSSLY_OFF)
        name_outliers(table, own, what)
        found |= own
    return found


def _fitted_displacements(table: Table, tags: Mapping[str, list[str]], *measured: Floats) -> Floats:
    """For each row, its pump's: the median over the fluids, as a pump does not fill on a thick one."""
    rows: dict[str, dict[str, list[int]]] = {}
    for row, (name, fluid) in enumerate(zip(tags["pump"], tags["fluid"], strict=True)):
        rows.setdefault(name, {}).setdefault(fluid, []).append(row)
    volumes = {}
    for name, fluids in rows.items():
        fits = [displacement.fit_displacement(*(each[own] for each in measured)) for own in fluids.values()]
        volumes[name] = float(np.nanmedian(fits)) if np.isfinite(fits).any() else math.nan
    for name, volume in list(volumes.items())[:10]:
        found = f"is against a fitted {units.show(volume, 'L', 3)} a turn" if volume > 0 else "is unknown"
        table.notes.append(f"Slip{name and f' ({name})'} {found}. Give the volume with --displacement.")
    return np.array([volumes[name] for name in tags["pump"]])


def npsh_of_table(table: Table, by: str | None = None) -> list[NpshSeries]:
    """One series for each speed, and in an archive for each flow too."""
    table.require(NPSHA, by or ("head", "flow"))
    by = by or ("head" if table.has("head") else "flow")
    columns = {NPSHA: table.column(NPSHA, "m"), by: table.column(by, "m" if by == "head" else "m^3/s")}
    usable = int(np.isfinite(columns[NPSHA] + columns[by]).sum())
    if usable < FEWEST_NPSH_ROWS:
        raise InputError(
            f"{table.origin} has {counted(usable, 'row')} with NPSHa and {by}, and the test needs "
            f"{FEWEST_NPSH_ROWS} or more. Add points from an open suction valve downwards."
        )
    columns = {name: _optional(table, name, MEASURED[name]) for name in ("speed", "flow")} | columns
    if len(np.unique(pump.nominal_speeds(columns["speed"]))) > MOST_SPEEDS:
        raise InputError(
            f"{table.origin} has over {MOST_SPEEDS} speeds. Keep the rows taken at steady speeds."
        )
    points = _points(table, columns, _tags(table))
    if not table.from_archive:  # whose order says nothing
        outliers = _npsh_outliers(table, columns, by)
        points = [points[row] for row in np.argsort(-columns[NPSHA], kind="stable") if not outliers[row]]
    found = npsh_series(points, by, holding_flow=table.from_archive and by == "head")
    if not found:
        raise InputError(f"{table.origin}: no row has a {by} above zero. Check that column.")
    if len(found) > 1:
        table.notes.append(
            f"The table holds {len(found)} tests, by speed or duty. The highest NPSHr governs."
        )
    for each in found:
        table.notes += _doubts(table, each, columns[NPSHA])
    return sorted(found, key=lambda each: min(point.id for point in each.points))


def _npsh_outliers(table: Table, columns: Mapping[str, Floats], by: str) -> Flags:
    """A lone dip stays, as the test reports it; a lone peak would hide the drop."""
    nominal = np.nan_to_num(pump.nominal_speeds(columns["speed"]))
    npsha, values = np.zeros((2, len(table)), bool)
    for speed in np.unique(nominal):
        rows = np.flatnonzero(nominal == speed)
        npsha[rows] = out_of_line(columns[NPSHA][rows])
        steps = np.diff(columns[NPSHA][rows[~npsha[rows]]])
        npsha[rows] &= (steps <= 0).all() or (steps >= 0).all()  # in any other order, a jump says nothing
        rows = rows[~npsha[rows]][np.argsort(-columns[NPSHA][rows[~npsha[rows]]])]
        values[rows] = out_of_line(columns[by][rows])
        values[rows[:1]] |= len(rows) > 3 and columns[by][rows[0]] * SLIP < columns[by][rows[1:3]].min()
    name_outliers(table, npsha, "NPSHa")
    name_outliers(table, values, by)
    return npsha | values


def _doubts(table: Table, series: NpshSeries, available: Floats) -> list[str]:
    doubts, drop = [], series.drop
    flows = means(series.points, "flow")[~(series.npsh < drop.below)]
    moved = np.any(np.abs(flows - flows[0]) > 2 * SAME_FLOW * abs(flows[0]))
    if series.by == "head" and moved and not series.holding_flow:
        doubts.append("The flow moved, which moves the head too. For a displacement pump, add --by flow.")
    if drop.reached and table.has("time"):
        rows = np.sort([point.id - 1 for point in series.points])
        try:
            rate = npsh.fall_rate(table.times()[rows], available[rows], drop.required)
        except InputError:
            return doubts  # time is not needed, so a column that cannot be read is no fault
        if rate > npsh.FASTEST_FALL:
            doubts.append(
                f"Throttled too fast: NPSHa fell by {100 * rate:.1f} % a second near the drop, so the "
                "instruments' lag shifts it. Close the valve in steps, and wait at each."
            )
    return doubts


def _points(table: Table, columns: Mapping[str, Floats], tags: Mapping[str, list[str]]) -> list[Point]:
    estimates = {}
    for name, values in columns.items():
        errors = _optional(table, f"{name}_uncertainty") if table.from_archive else values * math.nan
        estimates[name] = [
            Estimate(mean, uncertainty=error) for mean, error in zip(values, errors, strict=True)
        ]
    return [
        Point(
            row + 1, "", 0, 0,
            {name: each[row] for name, each in estimates.items()},
            {name: each[row] for name, each in tags.items() if each[row]},
        )
        for row in range(len(table))
    ]  # fmt: skip


def _tags(table: Table) -> dict[str, list[str]]:
    if len(table) > MOST_ROWS:
        raise InputError(f"{table.origin} has over {MOST_ROWS} rows. Find its steady points with segment.")
    tags = {name: _texts(table, name) for name in ("pump", "fluid", "counter_pressure")}
    if not table.from_archive:
        bars = (_optional(table, "counter_pressure", "Pa") / 1e5).round(1)
        tags["counter_pressure"] = [f"{each:g} bar" if math.isfinite(each) else "" for each in bars]
    return tags


def _optional(table: Table, name: str, si: str = "") -> Floats:
    """NaN for a column that is absent, or of no use."""
    try:
        return table.column(name, si) if si else table.numbers(name)
    except InputError as error:
        if si and table.has(name):
            table.notes.append(f"'{name}' is not used. {error}")
        return np.full(len(table), math.nan)


def _texts(table: Table, name: str) -> list[str]:
    try:
        return [each.strip() for each in table.text(name)]
    except InputError:
        return [""] * len(table)
