"""The two status bytes that start every reply."""

from enum import IntFlag

DAMAGED_REQUEST, BUSY, NOT_UPDATED = 0x80, 32, 8
WARNINGS = frozenset({8, 14, *range(24, 28), 30, 31, *range(96, 128)})  # the command ran, and data follows


class Status(IntFlag):
    MALFUNCTION = 0x80
    CONFIGURATION_CHANGED = 0x40
    COLD_START = 0x20
    MORE_STATUS = 0x10
    CURRENT_FIXED = 0x08
    CURRENT_SATURATED = 0x04
    OTHER_OUT_OF_LIMITS = 0x02
    PV_OUT_OF_LIMITS = 0x01

    @property
    def words(self) -> list[str]:
        return [words for bit, words in _STATUS_WORDS.items() if bit in self]


_STATUS_WORDS = {
    Status.MALFUNCTION: "the transmitter reports a malfunction",
    Status.CONFIGURATION_CHANGED: "the configuration has changed",
    Status.COLD_START: "the transmitter has restarted",
    Status.MORE_STATUS: "the transmitter has more status to report",
    Status.CURRENT_FIXED: "the loop current is fixed and does not follow the process",
    Status.CURRENT_SATURATED: "the loop current is at the end of its range",
    Status.OTHER_OUT_OF_LIMITS: "a secondary variable is outside its limits",
    Status.PV_OUT_OF_LIMITS: "the reading is outside the sensor's limits",
}
_ANY_COMMAND = {
    2: "it does not offer that choice",
    3: "the value is too large",
    4: "the value is too small",
    5: "the request was too short",
    6: "it has an error of its own; look at its display",
    7: "it is write-protected; switch the protection off at the transmitter",
    16: "access is restricted; leave its local menu",
    BUSY: "it is busy; try again shortly",
    64: "it does not have this command",
}
_MULTIDROP = {11: "its current is parked for multidrop; only polling address 0 has a live current"}
_TRIM = _MULTIDROP | {9: "its current is not fixed at the level being trimmed"}
_BY_COMMAND = {
    18: {9: "its stored date is not valid"},
    35: {
        9: "the lower range value is too high",
        10: "the lower range value is too low",
        11: "the upper range value is too high",
        12: "the upper range value is too low",
        13: "both range values are outside the sensor's limits",
        18: "it does not take that unit",
        29: "the span is too small",
    },
    40: _MULTIDROP,
    43: {
        9: "the reading is too far above zero; vent it first",
        10: "the reading is too far below zero; vent it first",
    },
    45: _TRIM,
    46: _TRIM,
}
_CAUTIONS = {
    (34, 8): "it took the nearest damping that it has",
    (35, 8): "it took the nearest range that it can",
    (35, 14): "the span is below the sensor's minimum, so it may be less accurate than stated",
}


def refusal(command: int, code: int) -> str:
    cause = _BY_COMMAND.get(command, {}).get(code) or _ANY_COMMAND.get(code, "see its manual")
    return f"The transmitter refused command {command} with code {code}: {cause}."


def caution(command: int, code: int) -> str:
    """For a warning in reply to a write."""
    cause = _CAUTIONS.get((command, code), "see its manual")
    return f"The transmitter took command {command} with warning {code}: {cause}."
