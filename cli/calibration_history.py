"""`slurrydaq calibrate list`, `show` and `recompute`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cli.options import AsJson, Plot
from cli.output import print_json, print_notes, print_table, save_plot

if TYPE_CHECKING:
    from calibrations.record import Calibration
    from daq.calibration.listing import ChannelHistory
    from daq.rig.model import Rig

Source = Annotated[Path, typer.Argument(metavar="RIG", help="A rig file, or a folder of calibrations.")]


def list_calibrations(
    source: Source,
    channel: Annotated[str | None, typer.Option(help="Only this channel, with its zero checks too.")] = None,
    as_json: AsJson = False,
) -> None:
    """List a rig's calibrations, oldest first. Exits with 1 if part of the history is damaged."""
    from daq.calibration.listing import ChannelHistory, open_history, title
    from daq.errors import InputError
    from daq.model.settings import suggestion

    history, rig = open_history(source)
    known = list(dict.fromkeys([*history.channels(), *(rig.channels if rig else ())]))
    if channel and channel not in known:
        raise InputError(f"There is no channel '{channel}'. {suggestion(channel, known)}")
    found = [ChannelHistory.read(history, name) for name in ([channel] if channel else history.channels())]
    listed = [(made, each) for each in found for made in each.calibrations]
    damaged = [message for each in found for message in each.damaged]
    if as_json:
        checks = [
            vars(check) | {"when": check.when.isoformat(), "passed": check.passed}
            for each in found
            for check in each.zero_checks
        ]
        print_json(
            {"calibrations": [_plain(*each) for each in listed], "zero_checks": checks, "damaged": damaged}
        )
    elif channel and (rows := found[0].rows(_unit(rig, channel, listed[-1][0].unit if listed else "1"))):
        print_table(
            ["When", "Who", "What", "Result", "Id"],
            [
                [f"{row.when:%Y-%m-%d %H:%M}", *row[1:4], row.calibration.id if row.calibration else ""]
                for row in rows[::-1]
            ],
        )
    elif listed:
        print_table(
            ["Channel", "Id", "When", "Who", "Procedure", "Valid until", "State"],
            [
                [
                    m.channel,
                    m.id,
                    f"{m.when:%Y-%m-%d %H:%M}",
                    m.who,
                    title(m),
                    f"{m.valid_until:%Y-%m-%d}",
                    h.state(m),
                ]
                for m, h in listed
            ],
        )
    else:
        typer.echo(f"There are no calibrations in {history.folder}. Make one on the Calibrate page.")
    print_notes(damaged)
    if damaged:
        raise typer.Exit(1)


def show(
    source: Source,
    which: Annotated[
        str, typer.Argument(metavar="CHANNEL|ID", help="A channel, for the one in force, or an id.")
    ],
    certificate: Annotated[
        Path | None, typer.Option(metavar="FILE.pdf", help="Also write its certificate.")
    ] = None,
    as_json: AsJson = False,
    plot: Plot = None,
) -> None:
    """Show one calibration with its points."""
    from daq.calibration import listing
    from daq.errors import InputError
    from desk.calibration.figures import drift_figure, fit_figure, residual_figure

    history, rig = listing.open_history(source)
    is_channel = which in history.channels() or (rig is not None and which in rig.channels)
    if not (made := history.in_force(which) if is_channel else history.get(which)):
        raise InputError(
            f"No calibration of {which} is in force. 'calibrate list' shows those that there are."
        )
    found, unit = listing.ChannelHistory.read(history, made.channel), _unit(rig, made.channel, made.unit)
    if certificate:
        from desk.calibration.certificate import write_certificate

        channel = rig.channels.get(made.channel) if rig else None
        print_notes(write_certificate(certificate, made, found, unit, channel.label if channel else ""))
    fit, signal_unit = made.fit, listing.usual_unit(made.signal_unit)
    figures = [fit_figure(fit, signal_unit, unit), residual_figure(fit, unit)] if fit else []
    save_plot([*figures, drift_figure(found.drift, found.zero_checks, unit)], plot)
    if as_json:
        print_json(_plain(made, found))
    else:
        print_table(["Particular", "Value"], listing.particulars(made, found, unit))
        typer.echo()
        print_table(listing.POINT_HEADERS, listing.point_rows(made, unit))
    print_notes([*made.problems, *found.damaged])


def recompute(
    archive: Annotated[Path, typer.Argument(help="The archive to work out again. It is not changed.")],
    out: Annotated[Path, typer.Option(metavar="NEW.h5", help="The new archive.")],
    calibrations: Annotated[
        Path | None, typer.Option(metavar="RIG", help="A rig file or a folder, if not the archive's own.")
    ] = None,
    use: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="This calibration, in place of all those in force.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Work an archive out again with later calibrations, into a new file."""
    from calibrations.history import History
    from daq.archive.reading import Archive
    from daq.calibration.listing import open_history
    from daq.errors import InputError
    from desk.calibration import recomputing

    with Archive(archive) as old:
        history = open_history(calibrations)[0] if calibrations else History(old.rig.calibration_folder)
        if not history.channels():
            raise InputError(f"There are no calibrations in {history.folder}. Say where with --calibrations.")
        chosen, notes = (
            ([history.get(id) for id in use], []) if use else recomputing.later_calibrations(old, history)
        )
        print_notes(notes)
        recomputing.recompute(old, chosen, out)
    if as_json:
        print_json({"archive": out, "calibrations": {each.channel: each.id for each in chosen}})
    else:
        used = ", ".join(f"{each.channel} ({each.when:%Y-%m-%d})" for each in chosen)
        typer.echo(f"Wrote {out}, with the calibration of {used}.")


def _unit(rig: "Rig | None", channel: str, si: str) -> str:
    from daq.calibration.listing import usual_unit

    settings = rig.channels.get(channel) if rig else None
    return settings.unit if settings and si in (settings.si, "1") else usual_unit(si)


def _plain(made: "Calibration", history: "ChannelHistory") -> dict[str, Any]:
    keys = ["r_squared", "slope_error", "intercept_error", "largest_residual", "hysteresis"]
    moved = history.shift(made)
    return (
        made.to_dict()
        | {key: getattr(made.fit, key, None) for key in keys}
        | {
            "accepted": made.accepted,
            "in_force": history.in_force is not None and history.in_force.id == made.id,
            "state": history.state(made),
            "covered": made.covered,
            "shift": moved._asdict() if moved else None,
        }
    )
