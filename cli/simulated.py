"""A simulated rig's process, and a rig file that points at it."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import tomlkit

from daq import folders
from daq.errors import InputError
from daq.rig.model import Rig, parse_rig
from daq.rig.templates import template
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
def simulation(rig: str, **options: Any) -> Iterator[Simulation]:
    try:
        chosen = Simulation(rig, **options)
    except ValueError as error:
        raise InputError(str(error)) from None
    with chosen:
        yield chosen


def rig_text(running: Simulation) -> str:
    """The rig's ordinary file with the simulator's ports in it."""
    document: Any = tomlkit.parse(template(running.rig))
    ports, options, instruments = running.ports, running.options, document["instruments"]
    document["rig"]["name"] = f"Simulated {document['rig']['name'].replace('Pump', 'pump')}"
    document["rig"].update(simulated=True, clock_speed=running.speed)
    for table in instruments.values():
        if table["type"] == "34970a":
            table["resource"] = f"TCPIP::{LOOPBACK}::{ports['dau']}::SOCKET"
        else:
            table["port"] = (
                f"{'tcp' if options.framing == 'tcp' else 'socket'}://{LOOPBACK}:{ports['modbus']}"
            )
        if table["type"] == "drive":
            table["profile"] = options.drive
    for name, channel in TRANSMITTERS.items():
        if name in ports:
            instruments[name] = {"type": "hart", "port": f"socket://{LOOPBACK}:{ports[name]}"}
            document["channels"][channel]["transmitter"] = name
    return tomlkit.dumps(document)


def rig_for(running: Simulation, path: Path | None = None) -> Rig:
    return parse_rig(rig_text(running), path or folders.folder("simulated") / f"{running.rig}.toml")
