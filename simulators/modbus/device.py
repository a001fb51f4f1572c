"""What every simulated Modbus device does with a request."""

import struct
from typing import ClassVar

from simulators.wire import Part

BAD_FUNCTION, BAD_ADDRESS, BAD_VALUE = 1, 2, 3


class Refusal(Exception):
    """Carries a Modbus exception code."""


class Device(Part):
    FAULTS: ClassVar[dict[str, str]] = {"dead": "it neither hears nor answers"}
    FUNCTIONS: ClassVar[tuple[int, ...]] = ()
    WRITABLE: ClassVar[tuple[int, ...]] = ()
    MOST_REGISTERS = 125  # in one read

    def registers(self) -> dict[int, int]:
        """Everything that can be read just now, by wire address."""
        raise NotImplementedError

    def write(self, address: int, value: int) -> None:
        raise NotImplementedError

    def coils(self) -> dict[int, object]:
        raise NotImplementedError

    def write_coil(self, address: int, on: bool) -> None:
        raise NotImplementedError

    def answer(self, request: bytes) -> bytes | None:
        """The reply to a function code and its data."""
        if "dead" in self.faults:
            return None
        function = request[0]
        try:
            return bytes([function]) + self._serve(function, request[1:])
        except Refusal as refusal:
            return bytes([function | 0x80, refusal.args[0]])

    def _serve(self, function: int, data: bytes) -> bytes:
        if function not in self.FUNCTIONS:
            raise Refusal(BAD_FUNCTION)
        if len(data) < 4:
            raise Refusal(BAD_VALUE)
        first, number = struct.unpack_from(">HH", data)
        if function in (3, 4):
            return self._read(first, number)
        if function == 1:
            return self._read_coils(first, number)
        if function == 5:
            if number not in (0, 0xFF00):
                raise Refusal(BAD_VALUE)
            self.write_coil(first, bool(number))
            return data[:4]
        if function == 6:
            values: tuple[int, ...] = (number,)
        elif number and len(data) == 5 + 2 * number:
            values = struct.unpack_from(f">{number}H", data, 5)
        else:
            raise Refusal(BAD_VALUE)
        if any(first + offset not in self.WRITABLE for offset in range(len(values))):
            raise Refusal(BAD_ADDRESS)
        for address, value in enumerate(values, first):
            self.write(address, value)
        return data[:4]

    def _read(self, first: int, count: int) -> bytes:
        if not 1 <= count <= self.MOST_REGISTERS:
            raise Refusal(BAD_VALUE)
        table = self.registers()
        try:
            words = [table[address] & 0xFFFF for address in range(first, first + count)]
        except KeyError:
            raise Refusal(BAD_ADDRESS) from None
        return struct.pack(f">B{count}H", 2 * count, *words)

    def _read_coils(self, first: int, count: int) -> bytes:
        table, wanted = self.coils(), range(first, first + count)
        if not count:
            raise Refusal(BAD_VALUE)
        if any(address not in table for address in wanted):
            raise Refusal(BAD_ADDRESS)
        size = (count + 7) // 8
        packed = sum(bool(table[address]) << place for place, address in enumerate(wanted))
        return bytes([size]) + packed.to_bytes(size, "little")
