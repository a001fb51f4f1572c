"""What each SCPI command does. A handler takes the mainframe and the parameters, and returns any reply."""

import inspect
import math
import re
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

from simulators.dau.mainframe import Mainframe
from simulators.dau.meter import CARDS, NPLC_STEPS, RANGES, RESOLUTIONS, Setup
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
THERMOCOUPLES = "BEJKNRST"
_OF_A_FUNCTION = re.compile("(SENSE?:)?(VOLT|CURR|TEMP)")


def execute(unit: Mainframe, header: str, parameters: list[str]) -> str | None:
    if header in unit.unknown or (
        "ZERO:AUTO" in header and not unit.successor and _OF_A_FUNCTION.match(header)
    ):
        raise ScpiError(-113)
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
    for channel in channels:
        offset = CARDS[unit.scanner.cards[channel // 100]].pair_offset
        if setup.probe == "FRTD" and channel + offset in unit.scanner.channels:
            raise ScpiError(-221)
        if (
            offset
            and channel - offset not in channels
            and unit.scanner.setups[channel - offset].probe == "FRTD"
        ):
            raise ScpiError(306)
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


def _read(unit: Mainframe) -> str:
    """The instrument has already run the scan. A 34970A keeps none of the readings."""
    readings = _fetch(unit)
    if not unit.successor:
        unit.scanner.memory.clear()
    return readings


def _configuration(unit: Mainframe, listed: str = "") -> str:
    def entry(setup: Setup) -> str:
        span = setup.range or {"VOLT": 10.0, "CURR": 1.0, "FREQ": setup.lowest}.get(setup.function, 1.0)
        probe = f"{setup.probe},{setup.probe_type}," if setup.probe else ""
        return f'"{setup.function} {probe}{span:+.6E},{span * RESOLUTIONS[setup.nplc]:+.6E}"'

    return ",".join(map(entry, _setups("", unit, listed)))


def _switch_relays(close: bool, unit: Mainframe, listed: str) -> None:
    channels, scanner = unit.channels(listed, unit.measures), unit.scanner
    if scanner.scanning and {n // 100 for n in channels} & {n // 100 for n in scanner.channels}:
        raise ScpiError(301)
    for channel in channels:
        if close:
            scanner.close(channel)
        elif channel == scanner.closed:
            scanner.closed = 0


def _ask_relays(closed: bool, unit: Mainframe, listed: str) -> str:
    return ",".join(
        _shown((n == unit.scanner.closed) == closed) for n in unit.channels(listed, unit.measures)
    )


def _set_date(unit: Mainframe, year: str, month: str, day: str) -> None:
    unit.set_calendar(
        year=int(number(year, 1996, 2095)), month=int(number(month, 1, 12)), day=int(number(day, 1, 31))
    )


def _set_time(unit: Mainframe, hour: str, minute: str, second: str) -> None:
    whole, micro = divmod(round(1e6 * number(second, 0, 59.999)), 1_000_000)
    unit.set_calendar(
        hour=int(number(hour, 0, 23)), minute=int(number(minute, 0, 59)), second=whole, microsecond=micro
    )


def _show_text(unit: Mainframe, quoted: str) -> None:
    if not re.fullmatch(r"(['\"])[ -~]*\1", quoted):
        raise ScpiError(-224)
    unit.display = quoted[1:-1][:13]


def _next_error(unit: Mainframe) -> str:
    code = unit.errors.pop(0) if unit.errors else 0
    return f'{code:+d},"{ERRORS[code]}"'


def _card(unit: Mainframe, slot: str) -> str:
    model = unit.scanner.cards.get(int(choice(slot, "100", "200", "300")) // 100)
    maker = unit.identity.partition(",")[0]
    return f"{maker},{model},0,2.3" if model else f"{maker},0,0,0"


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
    (f"{_VOLTS}:ZERO:AUTO", "VOLT", "autozero", switch),
    (f"{_AMPERES}:ZERO:AUTO", "CURR", "autozero", switch),
    ("[SENSe:]TEMPerature:ZERO:AUTO", "TEMP", "autozero", switch),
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
    "*IDN?": lambda unit: unit.identity,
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
    "SYSTem:DATE": _set_date,
    "SYSTem:DATE?": lambda unit: f"{unit.calendar.year:+d},{unit.calendar.month:+d},{unit.calendar.day:+d}",
    "SYSTem:TIME": _set_time,
    "SYSTem:TIME?": lambda unit: unit.calendar.strftime("%H,%M,%S.%f")[:-3],
    "DISPlay:TEXT": _show_text,
    "DISPlay:TEXT?": lambda unit: f'"{unit.display}"',
    "DISPlay:TEXT:CLEar": lambda unit: setattr(unit, "display", ""),
    "MEMory:STATe:RECall:AUTO": lambda unit, text: setattr(unit, "recall_at_power_on", switch(text)),
    "INSTrument:DMM?": lambda unit: "1",
    "INSTrument:DMM:INSTalled?": lambda unit: "1",
    "CONFigure:VOLTage[:DC]": partial(_configure, "VOLT"),
    "CONFigure:CURRent[:DC]": partial(_configure, "CURR"),
    "CONFigure:TEMPerature": partial(_configure, "TEMP"),
    "CONFigure:FREQuency": partial(_configure, "FREQ"),
    "[SENSe:]FUNCtion?": lambda unit, text="": ",".join(f'"{s.function}"' for s in _setups("", unit, text)),
    "CONFigure?": _configuration,
    "ROUTe:OPEN": partial(_switch_relays, False),
    "ROUTe:OPEN?": partial(_ask_relays, False),
    "ROUTe:CLOSe": partial(_switch_relays, True),
    "ROUTe:CLOSe?": partial(_ask_relays, True),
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
    "READ?": _read,
    "DATA:POINts?": lambda unit: f"{len(unit.scanner.memory):+d}",
    "DATA:REMove?": _remove_exactly,
    "STATus:OPERation:CONDition?": lambda unit: f"{16 * unit.scanner.scanning:+d}",
    "STATus:QUEStionable:CONDition?": lambda unit: f"{4096 * unit.scanner.overflowed:+d}",
    "SOURce:VOLTage": _set_dac,
    "SOURce:VOLTage?": _ask_dac,
    "SOURce:DIGital:DATA[:BYTE]": _set_port,
    "SOURce:DIGital:DATA[:BYTE]?": _ask_port,
    "DIAGnostic:RELay:CYCLes?": _relay_cycles,
    "DIAGnostic:DMM:CYCLes?": lambda unit: ",".join(f"{n:+d}" for n in unit.scanner.meter_relay_cycles),
    **_trigger_setting(
        "TRIGger:SOURce", "source", lambda t: choice(t, "IMMediate", "TIMer", "BUS", "EXTernal")
    ),
    **_trigger_setting("TRIGger:TIMer", "timer", lambda text: round(number(text, 0.0, 359_999.0), 3)),
    **_trigger_setting("TRIGger:COUNt", "count", _count),
}
for _setting in _CHANNEL_SETTINGS:
    _HANDLERS |= _channel_setting(*_setting)
_PATTERNS = [(header_pattern(written), handler) for written, handler in _HANDLERS.items()]
