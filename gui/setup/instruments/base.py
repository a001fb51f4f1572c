"""What the forms of all types of instrument are made of."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from daq.rig.channels import SIGNAL_UNITS
from daq.setup.document import Keys
from daq.setup.draft import Draft
from gui.setup.field import Field

CURRENT_LOOP = Field("current_loop", "4-20 mA loop", "tick", "A broken wire is then noticed")


class Found(NamedTuple):
    """What this computer has to offer."""

    ports: Mapping[str, str] = {}  # what each is, by name
    profiles: Mapping[str, str] = {}  # each make of drive, by its profile's name
    maps: Mapping[str, str] = {}  # each model of meter, by its register map's name

    @property
    def port_choices(self) -> dict[str, str]:
        return {name: f"{name}  ({what})" if what else name for name, what in self.ports.items()}


class InstrumentForm(NamedTuple):
    title: str
    fields: Callable[[Draft, str, Found], list[Field]]  # given the instrument's name
    channel_fields: Callable[[Draft, str], list[Field]]  # given the name of a channel that it feeds


def scale_fields(draft: Draft, channel: str, signal_unit: str) -> list[Field]:
    """For an input that gives an electrical signal."""
    return [
        Field("signal", "Signal", "ends", "At the two ends of the range", signal_unit),
        Field("range", "Range", "ends", "As set on the instrument", draft.unit_of(channel)),
    ]


def span_field(draft: Draft, channel: str) -> Field:
    """For an input that gives the quantity itself."""
    return Field("range", "Range", "ends", "Only for an accuracy in % of span", draft.unit_of(channel))


def own_input_scale(draft: Draft, channel: str, table: Keys) -> list[Field]:
    """For an input that the rig file describes. A meter on a transducer's output gives a signal."""
    sent, unit = draft.si_of(*table), str(draft.get(*table, "unit"))
    scaled = sent != draft.si_of("channels", channel) or draft.get("channels", channel, "signal")
    if sent in SIGNAL_UNITS and scaled:
        return [*scale_fields(draft, channel, "counts" if unit == "1" else unit), CURRENT_LOOP]
    return [span_field(draft, channel)]
