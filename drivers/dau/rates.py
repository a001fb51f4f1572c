"""How fast a scan can really go, from the meter's timing, the card's relays and the line."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Literal, NamedTuple

from drivers.dau.channels import MULTIPLEXERS, NO_SIGNAL_WAIT, NPLC_STEPS, RANGES, Measurement

BITS_A_READING = 33 * 10  # value, time, channel and commas, with start and stop bits
BUS_READINGS_A_SECOND = 310  # out of memory over GPIB
LINE_SHARE = 0.96  # the rest is for commands, block headers and turning round
# Allowances, as the manual gives no times for these. A sweep that is slower still is reported as it runs.
OPEN_CHECK_TIME = 0.02  # a resistance reading after each thermocouple's own
CHANGE_TIME = 0.01  # for the meter's relays, at a change of function or range
SLOWEST_CARD = MULTIPLEXERS["34901A"]


class Pace(NamedTuple):
    period: float  # the shortest time from sweep to sweep, in the timer's whole milliseconds
    limit: Literal["meter", "line"]


def reading_time(measurement: Measurement, line_frequency: float) -> float:
    """Seconds for one reading, switching aside."""
    automatic_delay = 0.3 if measurement.function == "frequency" else 0.002
    delay = automatic_delay if measurement.delay is None else measurement.delay
    if measurement.function == "frequency":
        return delay + measurement.gate + NO_SIGNAL_WAIT[int(measurement.lowest)]
    integration = measurement.nplc / line_frequency
    check = OPEN_CHECK_TIME if measurement.function == "thermocouple" else 0.0
    return delay + check + (2 * integration + 0.0033 if measurement.zeroes else integration + 0.0026)


def meter_changes(scan: Mapping[int, Measurement]) -> list[Measurement]:
    """Those in a sweep for which the meter has to change function or range. Autorange may, every time."""
    ordered = [scan[channel] for channel in sorted(scan)]
    return [
        each
        for each, before in zip(ordered, ordered[-1:] + ordered[:-1], strict=True)
        if (each.function, each.range, each.wires) != (before.function, before.range, before.wires)
        or (each.range is None and each.function in RANGES and len(scan) > 1)
    ]


def transfer_time(baud: int | None) -> float:
    """Seconds to fetch one reading. There is no baud rate on GPIB, USB or VXI-11."""
    return BITS_A_READING / baud if baud else 1 / BUS_READINGS_A_SECOND


def line_time(readings: int, baud: int | None) -> float:
    return readings * transfer_time(baud) / LINE_SHARE


def best_pace(
    scan: Mapping[int, Measurement], cards: Mapping[int, str], baud: int | None, line_frequency: float
) -> Pace:
    meter = sum(reading_time(measurement, line_frequency) for measurement in scan.values())
    if len(scan) > 1:
        meter += sum(MULTIPLEXERS.get(cards.get(n // 100, ""), SLOWEST_CARD).switching_time for n in scan)
    for each in meter_changes(scan):  # with autozero off, a change still costs one zero reading
        meter += CHANGE_TIME + (
            0 if each.zeroes or each.function == "frequency" else each.nplc / line_frequency
        )
    line = line_time(len(scan), baud)
    return Pace(
        max(1, math.ceil(max(meter, line) * 1000 - 1e-6)) / 1000, "meter" if meter >= line else "line"
    )


def quickest(measurement: Measurement, baud: int | None, line_frequency: float) -> Measurement:
    """For a channel scanned alone: the longest integration, and so the least noise, that costs no rate."""
    choices = [replace(measurement, nplc=nplc, autozero=False, delay=0.0) for nplc in reversed(NPLC_STEPS)]
    return min(choices, key=lambda choice: best_pace({101: choice}, {}, baud, line_frequency).period)
