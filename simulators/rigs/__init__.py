"""Each rig's physics wired to its instruments and its bench controls."""

from simulators.bench import BenchLine
from simulators.options import Options
from simulators.rigs.bbtv import BbtvRig
from simulators.rigs.displacement import DisplacementRig
from simulators.rigs.pump import PumpRig
from simulators.rigs.rig import Rig
from simulators.server import Server

__all__ = ["Rig", "build", "serve"]

_KINDS = {
    "pump": PumpRig,
    "pipe": PumpRig,
    "bbtv": BbtvRig,
    "hose": DisplacementRig,
    "cavity": DisplacementRig,
}


def build(options: Options) -> Rig:
    return _KINDS[options.rig](options)


def serve(rig: Rig) -> tuple[Server, dict[str, int]]:
    """A server to enter, and the port of each line and of the bench."""
    bench = BenchLine(rig)
    speed = rig.options.speed
    server = Server([*rig.parts, bench], speed, step=0.02 if speed <= 10 else 0.05)
    return server, {name: server.listen(line) for name, line in (rig.lines | {"bench": bench}).items()}
