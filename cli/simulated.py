"""A simulated rig's process, and a rig file that points at it."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from daq.errors import InputError
from daq.record import label_of
from daq.rig.model import Rig, parse_rig
from daq.setup.draft import Draft
from daq.system import folders
from simulators.launch import Simulation
from simulators.server import LOOPBACK

# Each simulated HART line, and the channel whose current loop it is clipped to.
TRANSMITTERS = {
    "suction_ppt": "suction_pressure",
    "discharge_ppt": "discharge_pressure",
    "dpt_low": "dp_low",
    "dpt_high": "dp_high",
    "flowmeter_hart": "flow",
}


@contextmanager
def simulation(rig: str, meanwhile: Callable[[], Any] = tuple, **options: Any) -> Iterator[Simulation]:
    """`meanwhile` is called while its process starts."""
    try:
        chosen = Simulation(rig, **options)
    except ValueError as error:
        raise InputError(str(error)) from None
    with closing(chosen):
        chosen.start()
        meanwhile()
        yield chosen.__enter__()


def rig_text(running: Simulation) -> str:
    """The rig's ordinary file with the simulator's ports in it."""
    draft, ports, options = Draft.new(running.rig), running.ports, running.options
    draft.put(("rig", "name"), f"Simulated {draft.get('rig', 'name').replace('Pump', 'pump')}")
    draft.put(("rig", "simulated"), True)
    draft.put(("rig", "clock_speed"), running.speed)
    if options.drive in ("analog", "hand") and draft.get("control"):
        _do_without_modbus_drive(draft, running)
    scheme = "tcp" if options.framing == "tcp" else "socket"
    for name, table in draft.tables("instruments").items():
        if table["type"] == "34970a":
            draft.put(("instruments", name, "resource"), f"TCPIP::{LOOPBACK}::{ports['dau']}::SOCKET")
        elif table["type"] != "hart":
            draft.put(("instruments", name, "port"), f"{scheme}://{LOOPBACK}:{ports['modbus']}")
        if table["type"] == "drive":
            draft.put(("instruments", name, "profile"), options.drive)
            draft.put(("instruments", name, "watchdog_tested"), options.watchdog > 0)
    for name, channel in TRANSMITTERS.items():
        if name in ports and draft.get("channels", channel):
            draft.put(("instruments", name), {"type": "hart", "port": f"socket://{LOOPBACK}:{ports[name]}"})
            draft.put(("channels", channel, "transmitter"), name)
            if options.bidirectional_dpt and running.rig == "bbtv":
                upper = draft.get("channels", channel, "range")[1]
                draft.put(("channels", channel, "range"), [f"-{upper}", upper])
    if options.digitiser:
        _add_digitiser(draft, ports)
    return draft.text


def _add_digitiser(draft: Draft, ports: dict[str, int]) -> None:
    table = {"type": "t7", "port": f"{LOOPBACK}:{ports['t7']}", "stream_port": ports["t7_stream"]}
    draft.put(("instruments", "t7"), table | {"rate": "10000 Hz"})
    for number, name in enumerate(
        ("suction_pressure", "discharge_pressure", "line_pressure_1", "line_pressure_2")
    ):
        channel = {
            "label": f"{label_of(name)}, fast",
            "unit": draft.unit_of(name),
            "instrument": "t7",
            "input": f"AIN{number}",
            "signal": ["0 V", "10 V"],
            "range": ["-1 bar", "24 bar"] if number else ["-100 kPa", "200 kPa"],
            "accuracy": "0.25 % of span",
            "pulsating": True,
        }
        draft.put(("channels", f"{name}_fast"), channel)


def _do_without_modbus_drive(draft: Draft, running: Simulation) -> None:
    drive, control = draft.get("control", "drive"), running.options.drive
    if draft.get("channels", "speed", "instrument") == drive:
        raise InputError(
            f"The simulated {running.rig} rig has no speed sensor but its Modbus drive, so the drive cannot "
            f"be '{control}'. Choose a drive profile, or the pump rig."
        )
    draft.choose_drive(control)
    draft.remove_instrument(drive)


def rig_for(running: Simulation, path: Path | None = None) -> Rig:
    return parse_rig(rig_text(running), path or folders.folder("simulated") / f"{running.rig}.toml")
