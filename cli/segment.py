"""`slurrydaq segment`: the steady stretches of a log."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cli.logged_options import fraction_of
from cli.options import AsJson, Columns, Plot, quantity
from cli.output import print_json, print_notes, print_table, save_plot

if TYPE_CHECKING:
    from analysis.averaging import Average
    from cli.logged import Logged


def segment(
    log: Annotated[Path, typer.Argument(metavar="LOG", help="A log or an archive.")],
    channel: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="A channel that must be steady; repeat for more.")
    ] = None,
    tolerance: Annotated[
        str | None, typer.Option(help="Drift allowed in a steady stretch: 1%, or an archive's own.")
    ] = None,
    min_duration: Annotated[
        str | None, typer.Option(metavar="S", help="Shortest steady stretch: 8 s, or longer for a slow log.")
    ] = None,
    fluctuation: Annotated[
        str | None, typer.Option(help="Standard deviation allowed: 3%, or 3 times a larger tolerance.")
    ] = None,
    floor: Annotated[
        list[str] | None, typer.Option(help='Drift always allowed in channels of its unit, as "0.1 L/s".')
    ] = None,
    pulsating: Annotated[
        bool | None, typer.Option(help="Judge on cycle means. Left out, the readings decide.")
    ] = None,
    column: Columns = None,
    as_json: AsJson = False,
    plot: Plot = None,
) -> None:
    """Split a log into steady and rejected stretches."""
    from analysis import steadiness
    from analysis.averaging import average
    from analysis.pulsation import pulsates_throughout
    from cli.logged import Logged
    from daq.kinds.steady_figure import stretch_figure
    from daq.tables import read_log
    from daq.tables.judged import channels_to_judge

    shortest = quantity("--min-duration", min_duration, "s") if min_duration else None
    table = read_log(log, column or [])
    table.times()  # refused now, if it has none
    channels = [Logged.read(table, name) for name in channels_to_judge(table, channel)]
    criteria = []
    for each, least in zip(channels, _floors(floor or [], channels), strict=True):
        own = table.criteria.get(table.name_of(each.name)) or steadiness.Criterion("", "")
        drift = fraction_of("--tolerance", tolerance) if tolerance else own.tolerance
        scatter = (
            fraction_of("--fluctuation", fluctuation) if fluctuation else max(own.fluctuation, 3 * drift)
        )
        pulsates = (
            (own.pulsating or pulsates_throughout(each.time, each.value)) if pulsating is None else pulsating
        )
        least = least if floor else own.floor
        criteria.append(steadiness.Criterion(each.name, each.label, drift, least, scatter, pulsates))
    stretches = steadiness.segment(
        {each.name: (each.time, each.value) for each in channels}, criteria, shortest
    )

    means: list[list[Average]] = []
    for stretch in stretches:
        judged = zip(channels, criteria, strict=True) if stretch.steady else ()
        means.append(
            [
                average(*each.between(stretch.start, stretch.end), pulsating=how.pulsating)
                for each, how in judged
            ]
        )
    if plot:
        save_plot([stretch_figure(each.axis, each.time, each.value, stretches) for each in channels], plot)

    notes = [] if channel else [f"Judged {', '.join(each.name for each in channels)}; choose with --channel."]
    notes += [f"{each.label} pulsates, and was judged on cycle means." for each in criteria if each.pulsating]
    print_notes(table.notes + notes)
    if as_json:
        segments = [
            {
                "start": stretch.start,
                "end": stretch.end,
                "steady": stretch.steady,
                "reason": stretch.reason or None,
                "means": {
                    each.name: {"mean": mean.mean, "uncertainty": mean.uncertainty, "spikes": mean.spikes}
                    for each, mean in zip(channels, found, strict=False)
                },
            }
            for stretch, found in zip(stretches, means, strict=True)
        ]
        print_json({"channels": {each.name: each.si_unit for each in channels}, "segments": segments})
        return
    print_table(
        ["Start [s]", "End [s]", "Verdict", *(f"{each.label}, mean ± 95 %" for each in channels)],
        (
            [
                f"{stretch.start:.1f}",
                f"{stretch.end:.1f}",
                f"rejected: {stretch.reason}" if stretch.reason else "steady",
            ]
            + [_shown(each, mean) for each, mean in zip(channels, found, strict=False)]
            for stretch, found in zip(stretches, means, strict=True)
        ),
    )


def _floors(texts: list[str], channels: "list[Logged]") -> list[float]:
    """One for each channel. A bare number is SI, and counts for every channel."""
    from daq.errors import InputError
    from daq.model import units

    floors = [0.0] * len(channels)
    for text in texts:
        number, unit = units.split_quantity(text)
        suited = [at for at, each in enumerate(channels) if not unit or each.si_unit == units.si_unit(unit)]
        if not suited:
            raise InputError(f"--floor {text}: no judged channel has that kind of unit. Check --channel.")
        for at in suited:
            floors[at] = units.to_si(number, unit, difference=True)
    return floors


def _shown(channel: "Logged", mean: "Average") -> str:
    from daq.model.wording import counted

    text = f"{channel.show(mean.mean)} ± {channel.show(mean.uncertainty, 2, difference=True)}"
    return f"{text} ({counted(mean.spikes, 'spike')} left out)" if mean.spikes else text
