"""How far the rings are complete, which is as far as a test can ever be called saved."""

import math
from collections.abc import Mapping

from daq.engine.acquisition import Acquisition


def complete_through(acquisition: Acquisition, delivered_through: Mapping[str, float]) -> float:
    """No reading of this time or earlier is still to come. It holds between two steps of the acquisition,
    given what each instrument's source had promised before the first of them.

    A channel that is being heard has got as far as its newest sample. A silent one may yet return with a
    backlog, so only its source can speak for it; if it is worked out from others, they do.
    """
    newest = {name: acquisition.read(name).time for name in acquisition.traces}
    reached = [max(newest.values())]
    for name, time in newest.items():
        if name in acquisition.silent:
            channel = acquisition.rig.channels.get(name)
            time = delivered_through[channel.instrument] if channel and channel.instrument else math.inf
        reached.append(time)
    return min(reached)
