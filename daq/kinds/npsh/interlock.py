"""An NPSH test has to go below the NPSH interlock. It is lowered for a while, and never taken away."""

from collections.abc import Sequence

from daq.errors import InputError
from daq.kinds.npsh.series import NPSHA, metres
from daq.rig.control import AlarmSettings, written

LOWERED_FOR = 1800.0  # s
LOWEST_TRIP = 0.2  # m; the suction gauge cannot tell less than this from boiling


def npsh_interlock(table: Sequence[AlarmSettings]) -> AlarmSettings | None:
    """The one that would trip first."""
    rows = [
        row
        for row in table
        if row.enabled
        and row.channels == (NPSHA,)
        and row.when == "below"
        and row.trip
        and not row.swing_over
    ]
    return max(rows, key=trip_level, default=None)


def trip_level(row: AlarmSettings) -> float:
    return row.levels({NPSHA: "m"}).trip or 0.0


def lowered(table: Sequence[AlarmSettings], level: float) -> AlarmSettings:
    """The row as it would be. Raises InputError."""
    if (row := npsh_interlock(table)) is None:
        raise InputError("This rig has no interlock on NPSHa, so there is nothing to lower.")
    if not LOWEST_TRIP <= level < trip_level(row):
        raise InputError(
            f"Give a level of at least {metres(LOWEST_TRIP)}, and below {metres(trip_level(row))}."
        )
    return row.model_copy(update={"trip": written(level, "m")})


def easing(table: Sequence[AlarmSettings], level: float) -> tuple[AlarmSettings, float, str]:
    """The row, for how long, and the notice. The rig file is not changed."""
    row = lowered(table, level)
    notice = (
        f"For the NPSH test, '{row.name}' trips at {metres(level)}, which is below its usual level. "
        f"That ends when the pump stops, or after {LOWERED_FOR / 60:g} min."
    )
    return row, LOWERED_FOR, notice
