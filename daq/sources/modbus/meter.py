"""Any instrument's registers, read and judged by its register map."""

import contextlib
import math
from collections import Counter
from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

from daq.model import units
from daq.sources.modbus.register_map import Place, RegisterInput
from drivers.errors import RefusedError
from drivers.modbus import registers
from drivers.modbus.registers import ORDERS, Order, TableName

if TYPE_CHECKING:
    from drivers.modbus.bus import Device

# A float with its bytes in the wrong order is absurd about half the time, and plausible in between.
SENSIBLE = (1e-20, 1e15)
TRUSTED_AFTER = 20  # sensible readings in a row


class Value(NamedTuple):
    si: float
    problem: str = ""  # why it is NaN


class ByOrder(NamedTuple):
    """One reading, under each byte order that makes a difference."""

    values: dict[Order, float]  # in SI
    unit: str  # the instrument's own
    in_use: Order


class Meter:
    def __init__(self, device: "Device", inputs: Mapping[str, RegisterInput], order: Order) -> None:
        self._device, self._inputs, self._order = device, inputs, order
        self._places = [place for each in inputs.values() for place in (each, each.status) if place]
        self.reads = [
            (table, span)
            for table in dict.fromkeys(place.table for place in self._places)
            for span in registers.spans(place.span for place in self._places if place.table == table)
        ]
        self.has_floats = any(each.format.startswith("float") for each in inputs.values())
        self._replies: dict[tuple[TableName, range], list[int] | str] = {}  # words, or the refusal
        self._distrusted: Counter[str] = Counter()

    def read(self) -> dict[str, Value]:
        """An input that is refused or unsound does not cost the others."""
        if not self.reads:  # even a refusal shows that it is there
            with contextlib.suppress(RefusedError):
                self._device.read(0)
        self._replies = {key: got for read in self.reads for key, got in self._read(*read).items()}
        return {name: self._value(name, each) for name, each in self._inputs.items()}

    def by_order(self, name: str) -> ByOrder | None:
        """Of the last reading. Any thread may ask."""
        wanted = self._inputs[name]
        words = self._replies.get((wanted.table, wanted.span))
        if not isinstance(words, list) or wanted.format == "bit":
            return None
        orders: tuple[Order, ...] = ORDERS if len(words) > 1 else ("ABCD", "BADC")
        values = {order: wanted.in_si(registers.decode(words, wanted.format, order)) for order in orders}
        return ByOrder(values, wanted.unit, wanted.order or self._order)

    def _read(self, table: TableName, span: range) -> dict[tuple[TableName, range], list[int] | str]:
        parts = {
            place.span: None
            for place in self._places
            if place.table == table and place.span.start in span and place.span.stop <= span.stop
        }
        try:
            words = self._device.read(span.start, len(span), table)
        except RefusedError:  # one wrong register must not cost its neighbours
            return {(table, part): self._read_alone(table, part) for part in parts}
        return {(table, part): words[part.start - span.start : part.stop - span.start] for part in parts}

    def _read_alone(self, table: TableName, span: range) -> list[int] | str:
        try:
            return self._device.read(span.start, len(span), table)
        except RefusedError as error:
            return f"{error} Check the register's type and number{_numbering(span.start)}"

    def _words(self, place: Place) -> list[int]:
        if isinstance(words := self._replies[place.table, place.span], str):
            raise RefusedError(words)
        return words

    def _value(self, name: str, wanted: RegisterInput) -> Value:
        try:
            words = self._words(wanted)
            complaints = wanted.status.complaints(self._words(wanted.status)[0]) if wanted.status else []
        except RefusedError as error:
            return Value(math.nan, str(error))
        order = wanted.order or self._order
        number, sent = registers.decode(words, wanted.format, order), registers.in_order(words, order)
        value = wanted.in_si(number)
        if complaints:
            problem = f"status {' and '.join(complaints)}, which marks it as bad. Look at the display."
        elif any(sent == registers.pattern(bad, wanted.format) for bad in wanted.bad_values):
            problem = f"it sends {number:.10g}, its sign of a bad reading. Look at the display."
        elif not math.isfinite(value):
            problem = "it sends no number. Look at the display, and check the byte order."
        elif self._is_garbled(name, wanted, number):
            problem = "it sends absurd numbers. Check the byte order, the format and the register."
        elif wanted.limits and not wanted.limits[0] <= value <= wanted.limits[1]:
            ends = " to ".join(units.show(end, wanted.unit) for end in wanted.limits)
            problem = f"it is outside {ends}. Look at the display, and check the model and the byte order."
        else:
            return Value(value)
        return Value(math.nan, problem)

    def _is_garbled(self, name: str, wanted: RegisterInput, number: float) -> bool:
        if wanted.format.startswith("float") and number and not SENSIBLE[0] < abs(number) < SENSIBLE[1]:
            self._distrusted[name] = TRUSTED_AFTER
        elif self._distrusted[name]:
            self._distrusted[name] -= 1
        return self._distrusted[name] > 0


def _numbering(register: int) -> str:
    """Many manuals number input registers from 30001, and holding registers from 40001."""
    if 30001 <= register <= 49999 and register != 40000:
        table = "input" if register < 40000 else "holding"
        return f": a manual's {register} is usually {table} register {register % 10000 - 1}."
    return ": the manual's number is often one too high."
