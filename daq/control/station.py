"""The pump, valve and alarms of one rig, stepped by the engine."""

from collections.abc import Callable, Mapping

from daq.control.alarms import Alarms
from daq.control.annunciator import Annunciator
from daq.control.context import Context
from daq.control.drives import AnalogDrive, HandDrive
from daq.control.pump import Pump
from daq.control.valve import Valve
from daq.errors import InputError
from daq.model.clock import Clock
from daq.model.events import Log
from daq.model.samples import Reading, Samples
from daq.model.settings import suggestion
from daq.rig.channels import ChannelSettings
from daq.rig.control import AlarmSettings, PumpSettings, ValveSettings, require_channel
from daq.sources.links import DriveLink, Outputs


class Control:
    """Building it sends nothing. `pump` is None on a rig with no pump, and `valve` with a hand valve."""

    def __init__(
        self,
        pump: PumpSettings | None,
        valve: ValveSettings | None,
        alarms: list[AlarmSettings],
        *,
        units: Mapping[str, str],
        link: DriveLink | None,
        outputs: Mapping[str, Outputs],
        read: Callable[[str], Reading],
        recent: Callable[[str, float], Samples],
        clock: Clock,
        log: Log,
        lacking: Callable[[str], str] = lambda channel: "",
        channels: Mapping[str, ChannelSettings] | None = None,
        labels: Mapping[str, str] | None = None,
    ) -> None:
        self.units = units
        self._context = context = Context(
            units,
            read,
            recent,
            clock,
            log,
            Annunciator(clock, log),
            pump is not None,
            lacking,
            channels or {},
            labels or {},
        )
        self._began = clock.now()
        also_needed = {}
        if pump and pump.drive in ("analog", "hand"):
            require_channel(pump.speed_channel, units, "[control] speed_channel", "rev/s")
            also_needed[pump.speed_channel] = "Confirmation of the pump's speed and stop"
        self.alarms = Alarms(alarms, context, also_needed)
        self.pump = Pump(pump, self._drive(pump, link, outputs), self.alarms, context) if pump else None
        self.valve: Valve | None = None
        if valve:
            require_channel(valve.flow_channel, units, "[valve] flow_channel", "m^3/s")
            shares_unit = pump and pump.drive == "analog" and pump.outputs == valve.outputs
            if pump and shares_unit and pump.speed_output == valve.output:
                raise InputError(f"The valve and the pump's speed both use output {valve.output}. Move one.")
            self.valve = Valve(valve, _named(outputs, valve.outputs, "[valve]"), context)

    def step(self) -> None:
        with self._context.lock:
            if self.pump is None:
                self._context.annunciator.take_trips()
                self.alarms.step(self._began)  # with no pump to wait for, every row always applies
            else:
                try:
                    self.pump.step()
                except Exception:
                    if self.pump.state.running:
                        self.pump.stop("The interlocks could not be checked.")
                    raise
            if self.valve:
                self.valve.step(self.pump is None or self.pump.state.running)

    def shut_down(self) -> None:
        """Asks for stop, for good. Go on calling `step` until `pump.state.stopped`."""
        if self.pump:
            reason = "The program is closing."
            self.pump.stop(reason)
            self.pump.inhibit("shut down", reason)
            self.pump.stop_if_running(reason)  # a start may have got in between the two

    def _drive(self, pump: PumpSettings, link: DriveLink | None, outputs: Mapping[str, Outputs]) -> DriveLink:
        if pump.drive == "hand":
            return HandDrive(pump, self._context, self.alarms.excused)
        if pump.drive == "analog":
            unit = _named(outputs, pump.outputs or "", "[control]")
            return AnalogDrive(pump, self._context, self.alarms.excused, unit)
        if link is None:
            raise InputError(
                f"[control] drive: '{pump.drive}' is not a drive in this rig. "
                'Give the name of a drive instrument, "analog" or "hand".'
            )
        return link


def _named(outputs: Mapping[str, Outputs], name: str, table: str) -> Outputs:
    if name not in outputs:
        cure = suggestion(name, list(outputs)) if outputs else "Add a 34970A with a 34907A card."
        raise InputError(f"{table} outputs: '{name}' is not an instrument with outputs. {cure}")
    return outputs[name]
