"""`slurrydaq analyse pulsation`: the frequency and size of a pulsation in a log."""

from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cli.options import AsJson, Columns, Plot, quantity
from cli.output import print_json, print_notes, print_table, save_plot

if TYPE_CHECKING:
    from analysis.arrays import Floats
    from analysis.pulsation import Pulsation
    from cli.logged import Logged
    from daq.tables import Table


def pulsation(
    log: Annotated[Path, typer.Argument(metavar="LOG", help="A log or an archive, with time and pressure.")],
    channel: Annotated[str | None, typer.Option(metavar="NAME", help="Another channel to analyse.")] = None,
    start: Annotated[
        str | None, typer.Option(metavar="S", help="Begin this long after the first row.")
    ] = None,
    end: Annotated[str | None, typer.Option(metavar="S", help="End this long after the first row.")] = None,
    damping: Annotated[str, typer.Option(metavar="S", help="The transmitter's time constant.")] = "0",
    column: Columns = None,
    as_json: AsJson = False,
    plot: Plot = None,
) -> None:
    """Frequency, whole-cycle mean and size of a pressure pulsation."""
    from analysis.pulsation import analyse_pulsation, pulsation_warnings
    from analysis.pulsation.fundamental import FEWEST_CYCLES
    from daq.kinds.pulsation.figures import pulsation_figures
    from daq.tables import read_log

    first = quantity("--start", start, "s", positive=False) if start else 0.0
    last = quantity("--end", end, "s") if end else float("inf")
    time_constant = quantity("--damping", damping, "s", positive=False)
    table = read_log(log, column or [])
    table.times()  # refused now, if it has none
    logged = _channel(table, channel)
    if table.from_archive and not (start or end):
        first, last = _best_part(log, table.name_of(logged.name), table.notes)
    time, value = logged.between(first, last)
    result = analyse_pulsation(time, value)

    warnings = pulsation_warnings(result, time_constant)
    if result.irregular or not result.pulsating:
        warnings += _steady_parts(time, value)
    if not result.pulsating and result.standard_deviation > 0.01 * abs(result.mean):
        slowest = FEWEST_CYCLES * result.sample_rate / result.count
        warnings.append(
            f"The readings vary. A pulsation below {slowest:.2g} Hz would need a longer log to show."
        )
    if plot:
        save_plot(pulsation_figures(logged.axis, time, value, result), plot)
    print_notes(table.notes + warnings)
    if not as_json:
        print_table([logged.label, ""], _rows(logged, result))
        return
    keys = ["pulsating", "frequency", "mean", "half_range", "standard_deviation", "rise", "drop"]
    keys += ["lowest", "highest", "cycles", "harmonics", "sample_rate"]
    about = {"channel": logged.name, "unit": logged.si_unit, "warnings": warnings}
    print_json({key: getattr(result, key) for key in keys} | about)


def _channel(table: "Table", name: str | None) -> "Logged":
    from cli.logged import Logged

    if (
        name is None
        and len(table.numeric_names) == 1
        and not table.has("pressure")
        and not table.from_archive
    ):
        (name,) = table.numeric_names
        table.notes.append(f"'{name}' is the only channel, so it was analysed.")
    if name is None:
        name = (
            "discharge_pressure"
            if not table.has("pressure") and table.has("discharge_pressure")
            else "pressure"
        )
        table.column(name, "Pa")  # refuses a column that has no unit of pressure
    logged = Logged.read(table, name)
    if logged.unit is None:
        table.notes.append(f"'{name}' has no known unit, so the results are in the log's own, not in SI.")
    return logged


def _best_part(path: Path, channel: str, notes: list[str]) -> tuple[float, float]:
    """A whole test has no one pulsation. Fast readings come first, then points, then the longest."""
    from daq import open_archive

    archive = open_archive(path)
    points = {(each.start, each.end): f"point {each.id}" for each in archive.points()}
    changes = [(each.time, each.data["fast_mode"]) for each in archive.events if "fast_mode" in each.data]
    fast = [(a, b) for (a, name), (b, _) in pairwise([*changes, (archive.duration, None)]) if name == channel]
    parts = {
        part: words for part, words in points.items() if any(a <= part[0] < part[1] <= b for a, b in fast)
    }
    parts = parts or dict.fromkeys(fast, "the fast readings") or points
    if not parts:
        return 0.0, float("inf")
    start, end = max(parts, key=lambda part: part[1] - part[0])
    others = "; ".join(
        f"--start {a:.1f} --end {b:.1f}" for a, b in [*fast, *points][:10] if (a, b) != (start, end)
    )
    notes.append(
        f"Used {parts[start, end]}, {start:.1f} to {end:.1f} s." + (f" Others: {others}." if others else "")
    )
    return start, end


def _steady_parts(time: "Floats", value: "Floats") -> list[str]:
    """A log at several speeds has no one frequency, which must not pass for having no pulsation."""
    from analysis.pulsation import pulsates_throughout
    from analysis.steadiness import Criterion, segment

    if not pulsates_throughout(time, value):
        return []
    stretches = segment({"it": (time, value)}, [Criterion("it", "The channel", pulsating=True)])
    parts = [f"--start {each.start:.1f} --end {each.end:.1f}" for each in stretches if each.steady]
    advice = f" Steady parts: {'; '.join(parts[:10])}." if len(parts) > 1 else ""
    return [f"The pulsation changes during the log. Choose a part with --start and --end.{advice}"]


def _rows(logged: "Logged", result: "Pulsation") -> list[tuple[str, str]]:
    sizes = {
        "Rise above the mean": result.rise,
        "Drop below the mean": result.drop,
        "Half range": result.half_range,
        "Standard deviation": result.standard_deviation,
    }
    for order, size in enumerate(result.harmonics, 1):
        if size >= 0.02 * result.harmonics.max():
            sizes[f"Harmonic {order}, {order * result.frequency:.4g} Hz"] = size
    found = f"{result.frequency:.4g} Hz, {result.cycles} whole cycles"
    return [
        ("Frequency", found if result.pulsating else "no pulsation found"),
        ("Mean", logged.show(result.mean)),
        *((name, logged.show(size, 3, difference=True)) for name, size in sizes.items()),
        ("Lowest and highest reading", f"{logged.show(result.lowest)}, {logged.show(result.highest)}"),
    ]
