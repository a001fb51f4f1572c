"""What a finished session prints."""

from typing import Any

import typer

from cli.output import print_json, print_table
from daq.kinds.registry import results_of
from daq.link.live import LiveTest
from daq.model import units
from daq.model.points import Point


def point_as_json(point: Point) -> dict[str, Any]:
    return {
        **point.tags,
        **{name: each.mean for name, each in point.values.items()},
        "uncertainty": {name: each.uncertainty for name, each in point.values.items()},
        "id": point.id,
        "test": point.kind,
        "start": point.start,
        "end": point.end,
        "accepted": point.accepted,
        "reason": point.rejected or None,
    }


def print_summary(test: LiveTest, as_json: bool) -> None:
    """JSON keeps rejected points apart, so that a script cannot use one by mistake."""
    points = test.logbook.points
    if as_json:
        listed = {
            key: [point_as_json(point) for point in points if point.accepted == accepted]
            for key, accepted in (("points", True), ("rejected_points", False))
        }
        print_json({"archive": test.status.saving.archive, "simulated": test.rig.rig.simulated, **listed})
        return
    for kind in test.kinds.values():
        if own := [point for point in points if point.kind == kind.name]:
            columns = kind.columns(test, kind.table)
            typer.echo(kind.title + (" (SIMULATED RIG)" if test.rig.rig.simulated else ""))
            print_table(
                [
                    "Point",
                    *(each.label for each in kind.choices()),
                    *(each.label for each in columns),
                    "Verdict",
                ],
                (
                    [
                        str(point.id),
                        *(str(point.tags.get(choice.name, "")) for choice in kind.choices()),
                        *(units.show(point[each.name].mean, each.unit) for each in columns),
                        point.rejected or "accepted",
                    ]
                    for point in own
                ),
            )
            typer.echo("\n".join(results_of(test, kind).statements))
    typer.echo(f"Archive: {test.status.saving.archive}")
