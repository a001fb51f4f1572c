"""What a channel can measure, and the commands that set it up."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import groupby
from typing import Literal, NamedTuple

Function = Literal["volts", "current", "thermocouple", "rtd", "frequency"]

NPLC_STEPS = (0.02, 0.2, 1, 2, 10, 20, 100, 200)
RANGES = {"volts": (0.1, 1, 10, 100, 300), "current": (0.01, 0.1, 1)}
GATES = (0.01, 0.1, 1)
NO_SIGNAL_WAIT = {3: 1.0, 20: 0.1, 200: 0.01}  # seconds, by the lowest frequency expected
PORTS, DACS = (1, 2), (4, 5, 6, 7)
OUTPUT_CARDS = {"34907A": DACS[:2], "DAQM907A": DACS}  # and their DACs
DAC_LIMIT = 12.0


class Multiplexer(NamedTuple):
    inputs: int
    current_inputs: tuple[int, ...]
    four_wire_inputs: int  # input n senses on n plus this
    switching_time: float
    has_relays: bool = True


MULTIPLEXERS = {
    "34901A": Multiplexer(20, (21, 22), 10, 0.015),
    "34902A": Multiplexer(16, (), 8, 0.002),
    "34908A": Multiplexer(40, (), 0, 0.015),
    "DAQM900A": Multiplexer(20, (), 10, 0.002, has_relays=False),
    "DAQM901A": Multiplexer(20, (21, 22), 10, 0.015),
    "DAQM902A": Multiplexer(16, (), 8, 0.002),
    "DAQM908A": Multiplexer(40, (), 0, 0.015),
}


@dataclass(frozen=True)
class Measurement:
    """Temperatures are read in °C, everything else in SI."""

    function: Function = "volts"
    range: float | None = None  # None for autorange
    nplc: float = 1
    autozero: bool = True
    delay: float | None = None  # None leaves it to the unit
    thermocouple: str = "K"
    wires: int = 2
    resistance: float = 100.0
    alpha: int = 85
    gate: float = 0.1
    lowest: float = 3

    def commands(self, channels: Iterable[int], successor: bool = False) -> list[str]:
        span = "AUTO" if self.range is None else f"{self.range:g}"
        probe = "FRTD" if self.wires == 4 else "RTD"
        nplc = f"NPLC {self.nplc:g},"
        alpha = "" if successor else f"{self.alpha},"
        steps = {
            "volts": [f"CONF:VOLT:DC {span},", f"VOLT:DC:{nplc}"],
            "current": [f"CONF:CURR:DC {span},", f"CURR:DC:{nplc}"],
            "thermocouple": [
                f"CONF:TEMP TC,{self.thermocouple},",
                "TEMP:TRAN:TC:RJUN:TYPE INT,",
                "TEMP:TRAN:TC:CHEC ON,",  # without it a broken wire gives believable temperatures
            ],
            "rtd": [f"CONF:TEMP {probe},{alpha}", f"TEMP:TRAN:{probe}:RES {self.resistance:g},"],
            "frequency": ["CONF:FREQ ", f"FREQ:APER {self.gate:g},", f"FREQ:RANG:LOW {self.lowest:g},"],
        }[self.function]
        if self.is_temperature:
            steps += ["UNIT:TEMP C,", f"TEMP:{nplc}"]
        if self.function != "frequency" and self.wires != 4:  # after NPLC, which also sets it
            of = {"volts": "VOLT:DC:", "current": "CURR:DC:"}.get(self.function, "TEMP:") if successor else ""
            steps.append(f"{of}ZERO:AUTO {'ON' if self.autozero else 'OFF'},")
        if self.delay is not None:
            steps.append(f"ROUT:CHAN:DEL {self.delay:.3f},")
        listed = channel_list(channels)
        return [step + listed for step in (*steps, "CALC:SCAL:STAT OFF,")]

    @property
    def zeroes(self) -> bool:
        """A 4-wire measurement always does."""
        return self.autozero or self.wires == 4

    @property
    def is_temperature(self) -> bool:
        return self.function in ("thermocouple", "rtd")


def channel_list(channels: Iterable[int]) -> str:
    """As short as it can be, since the unit's input buffer is small: '(@101:103,105)'."""
    groups = groupby(enumerate(sorted(channels)), lambda pair: pair[1] - pair[0])
    runs = [[channel for _, channel in run] for _, run in groups]
    return f"(@{','.join(f'{run[0]}:{run[-1]}' if len(run) > 1 else str(run[0]) for run in runs)})"


def misfit(scan: Mapping[int, Measurement], cards: Mapping[int, str]) -> str:
    """Why these cards cannot make this scan, or nothing."""
    for channel, measurement in scan.items():
        slot, number = divmod(channel, 100)
        if (card := MULTIPLEXERS.get(cards.get(slot, ""))) is None:
            return f"input {channel} needs a multiplexer, but slot {slot}00 has {cards.get(slot, 'no card')}"
        if measurement.alpha != 85 and cards[slot].startswith("DAQM"):
            return f"input {channel} has alpha = {measurement.alpha}, but this unit is used only with 85"
        if measurement.function == "current":
            if number not in card.current_inputs:
                return f"input {channel} cannot measure current; only 21 and 22 of a 34901A or DAQM901A can"
        elif number > card.inputs:
            return f"input {channel} is not among the {card.inputs} voltage inputs of the {cards[slot]}"
        elif measurement.wires == 4 and number > card.four_wire_inputs:
            return f"input {channel} of the {cards[slot]} cannot make a 4-wire measurement"
        elif measurement.wires == 4 and (sense := channel + card.four_wire_inputs) in scan:
            return f"input {sense} is in use as the sense pair of the 4-wire input {channel}"
    return ""


def four_wire_sources(channels: Iterable[int], cards: Mapping[int, str]) -> set[int]:
    """The inputs that would take any of these for their sense pair, if they were set to 4-wire."""
    sources = set()
    for channel in channels:
        card = MULTIPLEXERS.get(cards.get(channel // 100, ""))
        if card and card.four_wire_inputs < channel % 100 <= 2 * card.four_wire_inputs:
            sources.add(channel - card.four_wire_inputs)
    return sources


def check_output(channel: int, value: float, numbers: tuple[int, ...]) -> None:
    """Raises ValueError unless `channel` is one of the DACS or PORTS given, and can put out `value`."""
    if channel // 100 not in (1, 2, 3) or channel % 100 not in numbers:
        raise ValueError(
            f"{channel} is not such an output. In slot 300, use 30{numbers[0]} or 30{numbers[1]}."
        )
    if numbers == DACS and not abs(value) <= DAC_LIMIT:
        raise ValueError(f"Output {channel} cannot give {value} V. It spans -12 to 12 V.")
    if numbers == PORTS and value not in range(256):
        raise ValueError(f"Output {channel} cannot give {value}. It takes a whole number from 0 to 255.")
