"""What each SCPI command does. A handler takes the mainframe and the parameters, and returns any reply."""

import inspect
import math
import re
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

from simulators.dau.mainframe import Mainframe
from simulators.dau.meter import CARDS, NPLC_STEPS, RANGES, Setup
from simulators.dau.scpi import (
    ERRORS,
    ScpiError,
    block,
    choice,
    header_pattern,
    number,
    real,
    step_up,
    switch,
)

Handler = Callable[..., str | None]
IDENTITY = "HEWLETT-PACKARD,34970A,0,13-2-2"
THERMOCOUPLES = "BEJKNRST"


def execute(unit: Mainframe, header: str, parameters: list[str]) -> str | None:
    handler, signature = _find(header)
    try:
        signature.bind(unit, *parameters)
    except TypeError:
        raise ScpiError(-109) from None
    return handler(unit, *parameters)


@lru_cache(maxsize=256)
def _find(header: str) -> tuple[Handler, inspect.Signature]:
    for pattern, handler in _PATTERNS:
        if pattern.fullmatch(header):
            return handler, inspect.signature(handler)
    raise ScpiError(-113)


def _configure(function: str, unit: Mainframe, first: str, *rest: str) -> None:
    unit.require_idle()
    *given, listed = first, *rest
    one, two, *_ = *given, "DEF", "DEF"
    setup = Setup(function)
    if function in RANGES and one not in ("AUTO", "DEF"):
        setup.range = step_up(one, RANGES[function])
    elif function == "TEMP":
        setup.probe = choice(one, "TCouple", "RTD", "FRTD", "DEF").replace("DEF", "TC")
        types = tuple(THERMOCOUPLES) if setup.probe == "TC" else ("85", "91")
        setup.probe_type = choice(two, *types, "DEF").replace("DEF", "J" if setup.probe == "TC" else "85")
    channels = unit.channels(listed, partial(unit.measures, function=setup.probe or function))
    unit.scanner.setups.update({channel: Setup(**vars(setup)) for channel in channels})
    unit.scanner.channels = channels
    unit.scanner.preset()


def _setups(function: str, unit: Mainframe, listed: str) -> list[Setup]:
    channels = unit.channels(listed, unit.measures) if listed else unit.scanner.channels
    setups = [unit.scanner.setups[channel] for channel in channels]
    if function and any(setup.function != function for setup in setups):
        raise ScpiError(-221)
    return setups


def _shown(value: object) -> str:
    if isinstance(value, bool):
        return str(int(value))
    return value if isinstance(value, str) else real(value if isinstance(value, float) else 0.0)


def _channel_setting(
    header: str, function: str, name: str, parse: Callable[[str], Any]
) -> dict[str, Handler]:
    def change(unit: Mainframe, text: str, listed: str = "") -> None:
        unit.require_idle()
        value = parse(text)
        for setup in _setups(function, unit, listed):
            setattr(setup, name, value)
            if name == "nplc":
                setup.autozero = value >= 1

    def ask(unit: Mainframe, listed: str = "") -> str:
        return ",".join(_shown(getattr(setup, name)) for setup in _setups(function, unit, listed))

    return {header: change, header + "?": ask}


def _trigger_setting(header: str, name: str, parse: Callable[[str], Any]) -> dict[str, Handler]:
    def change(unit: Mainframe, text: str) -> None:
        unit.require_idle()
        setattr(unit.scanner, name, parse(text))

    def ask(unit: Mainframe) -> str:
        value = getattr(unit.scanner, name)
        return "9.90000200E+37" if value == math.inf else _shown(value)

    return {header: change, header + "?": ask}


def _set_scan(unit: Mainframe, listed: str) -> None:
    unit.require_idle()
    channels = unit.channels(listed, unit.measures)
    for channel in channels:
        sense = channel + CARDS[unit.scanner.cards[channel // 100]].pair_offset
        if unit.scanner.setups[channel].probe == "FRTD" and sense in channels:
            raise ScpiError(306)
    unit.scanner.channels = channels


def _set_field(field: str, unit: Mainframe, text: str) -> None:
    (unit.scanner.fields.add if switch(text) else unit.scanner.fields.discard)(field)


def _remove_exactly(unit: Mainframe, count: str) -> str:
    return unit.scanner.remove(int(number(count, 1, len(unit.scanner.memory))))


def _fetch(unit: Mainframe) -> str:
    if not unit.scanner.memory:
        raise ScpiError(-230)
    return ",".join(unit.scanner.text(*reading) for reading in unit.scanner.memory)


def _next_error(unit: Mainframe) -> str:
    code = unit.errors.pop(0) if unit.errors else 0
    return f'{code:+d},"{ERRORS[code]}"'


def _card(unit: Mainframe, slot: str) -> str:
    model = unit.scanner.cards.get(int(choice(slot, "100", "200", "300")) // 100)
    return f"HEWLETT-PACKARD,{model},0,2.3" if model else "HEWLETT-PACKARD,0,0,0"


def _set_dac(unit: Mainframe, volts: str, listed: str) -> None:
    channels = unit.channels(listed, unit.dacs.__contains__)
    unit.outputs.update(dict.fromkeys(channels, round(number(volts, -12, 12), 3)))


def _set_port(unit: Mainframe, byte: str, listed: str) -> None:
    channels = unit.channels(listed, unit.ports.__contains__)
    unit.outputs.update(dict.fromkeys(channels, round(number(byte, 0, 255))))


def _ask_dac(unit: Mainframe, listed: str) -> str:
    return ",".join(real(unit.outputs[n]) for n in unit.channels(listed, unit.dacs.__contains__))


def _ask_port(unit: Mainframe, listed: str) -> str:
    return ",".join(f"{unit.outputs[n]:+.0f}" for n in unit.channels(listed, unit.ports.__contains__))


def _relay_cycles(unit: Mainframe, listed: str) -> str:
    return ",".join(f"{unit.scanner.relay_cycles[n]:+d}" for n in unit.channels(listed, unit.measures))


def _count(text: str) -> float:
    return math.inf if re.fullmatch("INF(INITY)?", text) else float(round(number(text, 1, 50_000)))


_VOLTS, _AMPERES = "[SENSe:]VOLTage[:DC]", "[SENSe:]CURRent[:DC]"
_PROBE = "[SENSe:]TEMPerature:TRANsducer"
_NPLC = partial(step_up, steps=NPLC_STEPS)
_CHANNEL_SETTINGS: list[tuple[str, str, str, Callable[[str], Any]]] = [
    (f"{_VOLTS}:NPLCycles", "VOLT", "nplc", _NPLC),
    (f"{_AMPERES}:NPLCycles", "CURR", "nplc", _NPLC),
    ("[SENSe:]TEMPerature:NPLCycles", "TEMP", "nplc", _NPLC),
    (f"{_VOLTS}:RANGe", "VOLT", "range", partial(step_up, steps=RANGES["VOLT"])),
    (f"{_AMPERES}:RANGe", "CURR", "range", partial(step_up, steps=RANGES["CURR"])),
    ("[SENSe:]ZERO:AUTO", "", "autozero", switch),
    ("ROUTe:CHANnel:DELay", "", "delay", lambda text: number(text, 0, 60)),
    (f"{_PROBE}:TCouple:TYPE", "TEMP", "probe_type", lambda text: choice(text, *THERMOCOUPLES)),
    (f"{_PROBE}:TCouple:RJUNction:TYPE", "TEMP", "junction", lambda t: choice(t, "INTernal", "FIXed")),
    (f"{_PROBE}:TCouple:RJUNction", "TEMP", "junction_temperature", lambda text: number(text, -20, 80)),
    (f"{_PROBE}:TCouple:CHECk", "TEMP", "open_check", switch),
    (f"{_PROBE}:[F]RTD:RESistance[:REFerence]", "TEMP", "resistance", lambda text: number(text, 49, 2100)),
    ("UNIT:TEMPerature", "TEMP", "temperature_unit", lambda text: choice(text, "C", "F", "K")),
    ("[SENSe:]FREQuency:APERture", "FREQ", "gate", partial(step_up, steps=(0.01, 0.1, 1.0))),
    ("[SENSe:]FREQuency:RANGe:LOWer", "FREQ", "lowest", partial(step_up, steps=(3.0, 20.0, 200.0))),
    ("CALCulate:SCALe:STATe", "", "scaled", switch),
    ("CALCulate:SCALe:GAIN", "", "gain", lambda text: number(text, -1e15, 1e15)),
]

_HANDLERS: dict[str, Handler] = {
    "*IDN?": lambda unit: IDENTITY,
    "*RST": Mainframe.reset,
    "*CLS": lambda unit: unit.errors.clear(),
    "*OPC?": lambda unit: "1",
    "*TRG": lambda unit: unit.scanner.trigger(unit.now),
    "SYSTem:PRESet": Mainframe.reset,
    "SYSTem:CPON": lambda unit, slot: unit.drop_outputs(),
    "SYSTem:ERRor?": _next_error,
    "SYSTem:CTYPe?": _card,
    "SYSTem:REMote": lambda unit: setattr(unit, "remote", True),
    "SYSTem:LOCal": lambda unit: setattr(unit, "remote", False),
    "SYSTem:TIME:SCAN?": lambda unit: unit.scanner.calendar(0.0),
    "MEMory:STATe:RECall:AUTO": lambda unit, text: setattr(unit, "recall_at_power_on", switch(text)),
    "INSTrument:DMM?": lambda unit: "1",
    "INSTrument:DMM:INSTalled?": lambda unit: "1",
    "CONFigure:VOLTage[:DC]": partial(_configure, "VOLT"),
    "CONFigure:CURRent[:DC]": partial(_configure, "CURR"),
    "CONFigure:TEMPerature": partial(_configure, "TEMP"),
    "CONFigure:FREQuency": partial(_configure, "FREQ"),
    "[SENSe:]FUNCtion?": lambda unit, text="": ",".join(f'"{s.function}"' for s in _setups("", unit, text)),
    "ROUTe:SCAN": _set_scan,
    "ROUTe:SCAN?": lambda unit: block(f"(@{','.join(map(str, unit.scanner.channels))})"),
    "ROUTe:SCAN:SIZE?": lambda unit: f"{len(unit.scanner.channels):+d}",
    "FORMat:READing:UNIT": partial(_set_field, "UNIT"),
    "FORMat:READing:TIME": partial(_set_field, "TIME"),
    "FORMat:READing:CHANnel": partial(_set_field, "CHAN"),
    "FORMat:READing:ALARm": partial(_set_field, "ALAR"),
    "FORMat:READing:TIME:TYPE": lambda unit, text: setattr(
        unit.scanner, "time_type", choice(text, "RELative", "ABSolute")
    ),
    "INITiate": lambda unit: unit.scanner.start(unit.now),
    "ABORt": lambda unit: unit.scanner.abort(),
    "R?": lambda unit, most="MAX": block(unit.scanner.remove(int(number(most, 1, 50_000)))),
    "FETCh?": _fetch,
    "DATA:POINts?": lambda unit: f"{len(unit.scanner.memory):+d}",
    "DATA:REMove?": _remove_exactly,
    "STATus:OPERation:CONDition?": lambda unit: f"{16 * unit.scanner.scanning:+d}",
    "STATus:QUEStionable:CONDition?": lambda unit: f"{4096 * unit.scanner.overflowed:+d}",
    "SOURce:VOLTage": _set_dac,
    "SOURce:VOLTage?": _ask_dac,
    "SOURce:DIGital:DATA[:BYTE]": _set_port,
    "SOURce:DIGital:DATA[:BYTE]?": _ask_port,
    "DIAGnostic:RELay:CYCLes?": _relay_cycles,
    **_trigger_setting(
        "TRIGger:SOURce", "source", lambda t: choice(t, "IMMediate", "TIMer", "BUS", "EXTernal")
    ),
    **_trigger_setting("TRIGger:TIMer", "timer", lambda text: round(number(text, 0.0, 359_999.0), 3)),
    **_trigger_setting("TRIGger:COUNt", "count", _count),
}
for _setting in _CHANNEL_SETTINGS:
    _HANDLERS |= _channel_setting(*_setting)
_PATTERNS = [(header_pattern(written), handler) for written, handler in _HANDLERS.items()]
