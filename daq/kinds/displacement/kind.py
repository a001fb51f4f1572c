"""The test of a hose or progressive cavity pump: pressure, power, efficiency and slip."""

from collections.abc import Mapping
from typing import Any, ClassVar

from analysis import displacement, pump
from daq.kinds.base import Choice, Lamp, Results, point_is_taken
from daq.kinds.displacement.figures import NOT_NOTED, displacement_results
from daq.kinds.pumps import DUTY, HEAD, PumpKind, npsh_available
from daq.model.derived import Constant, Derived
from daq.model.points import Point
from daq.record import Record

LEAST_ELECTRIC_POWER = 20.0  # W; a drive reports a little at rest
COUNTER_PRESSURE = Choice(
    "counter_pressure", "Counter pressure", (NOT_NOTED, *(f"{n} bar" for n in range(11)))
)


def _pressure_rise(flow: Any, suction: Any, discharge: Any, density: Any, *constants: Any) -> Any:
    """The head as a pressure, which between level gauges on equal bores is just their difference."""
    return density * constants[-1] * pump.total_head(flow, suction, discharge, density, *constants)


def _hydraulic_power(flow: Any, *others: Any) -> Any:
    return flow * _pressure_rise(flow, *others)


def _efficiency(flow: Any, suction: Any, discharge: Any, electric_power: Any, *constants: Any) -> Any:
    return pump.efficiency(
        _hydraulic_power(flow, suction, discharge, *constants), electric_power, LEAST_ELECTRIC_POWER
    )


class DisplacementTest(PumpKind):
    name = "displacement"
    title = "Displacement pump test"
    rigs = main_on = ("hose", "cavity")
    needs: ClassVar = DUTY
    watched = tuple(DUTY)
    charts = ("discharge_pressure", "flow", "electric_power", "speed")
    readouts = ("speed", "flow", "pressure_rise", "electric_power", "efficiency", "npsh_available")
    table = ("speed", "flow", "pressure_rise", "efficiency")
    sheet = (
        "speed", "temperature", "flow", "suction_pressure", "discharge_pressure", "line_pressure_1",
        "line_pressure_2", "pressure_rise", "npsh_available", "hydraulic_power", "electric_power",
        "efficiency", "slip",
    )  # fmt: skip

    def choices(self) -> list[Choice]:
        return [COUNTER_PRESSURE]

    def constants(self, tags: Mapping[str, Any]) -> dict[str, Constant]:
        swept = self.geometry.displacement
        return super().constants(tags) | ({"displacement": Constant(swept)} if swept else {})

    def derived(self) -> list[Derived]:
        channels, constants = HEAD.channels, HEAD.constants
        pressure, flow = (self.rig.channels[name].unit for name in ("discharge_pressure", "flow"))
        derived = [
            Derived("pressure_rise", "Pressure rise", pressure, _pressure_rise, channels, constants),
            Derived("hydraulic_power", "Hydraulic power", "W", _hydraulic_power, channels, constants),
        ]
        if "electric_power" in self.rig.channels:
            self.rig.require_channel("channels.electric_power.unit", "electric_power", "W")
            channels = (*channels, "electric_power")
            derived.append(Derived("efficiency", "Efficiency", "%", _efficiency, channels, constants))
        if self.geometry.displacement:
            derived.append(
                Derived("slip", "Slip", flow, displacement.slip, ("flow", "speed"), ("displacement",))
            )
        return derived + npsh_available(self.rig)

    def impossible(self, record: Record, point: Point) -> str:
        noted = point.tags.get(COUNTER_PRESSURE.name, NOT_NOTED)
        bar = COUNTER_PRESSURE.options.index(noted) - 1 if noted in COUNTER_PRESSURE.options else 0
        if bar > 0 and point["discharge_pressure"].mean < 0.1e5:
            return (
                f"the discharge pressure reads nothing against {noted}. Check its sensor, or correct the note"
            )
        if "electric_power" not in record.channels:
            return ""
        return self.efficiency_fault(record, point, "electric_power", ("electric_power",))

    def results(self, points: list[Point], context: Mapping[str, Any]) -> Results:
        figures, statements = displacement_results(points)
        if not self.geometry.displacement:
            statements.append("For slip, give the volume of one turn as 'displacement' under [pump].")
        if "electric_power" not in self.rig.channels:
            statements.append("For efficiency, add a channel 'electric_power' that reads the drive's power.")
        return Results(figures, statements)

    def instruction(self, points: list[Point], lamp: Lamp, running: bool | None) -> str:
        if running is False:
            return "Open both valves, set and note the counter pressure, and press Start or run a plan."
        if point_is_taken(points, lamp):
            return f"Point {points[-1].id} is taken. Go on to the next speed or counter pressure."
        return (
            "Leave the valves and speed alone. The point is taken by itself once the cycle means are steady."
        )
