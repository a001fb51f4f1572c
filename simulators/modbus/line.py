"""An RS-485 bus (RTU frames) or a gateway in front of one (Modbus TCP)."""

import struct
from collections.abc import Mapping
from typing import ClassVar, Literal

from simulators.modbus.device import Device
from simulators.wire import Line

LONGEST_FRAME = 256
TURNAROUND = 0.004
NO_ANSWER_BEHIND_GATEWAY = 11


def crc(data: bytes) -> bytes:
    value = 0xFFFF
    for byte in data:
        value ^= byte
        for _ in range(8):
            value = (value >> 1) ^ 0xA001 if value & 1 else value >> 1
    return value.to_bytes(2, "little")


class ModbusLine(Line):
    FAULTS: ClassVar[dict[str, str]] = Line.FAULTS | {
        "echo": "the adapter hands back every byte that is sent",
        "leading_zero": "a zero byte comes before each reply",
        "split_reply": "each reply pauses half way",
        "short_reply": "each reply loses its last three bytes",
        "late_reply": "each reply comes after the master has given up",
        "noise": "one bit of each RTU reply is wrong",
        "gateway_reboot": "the gateway forgets the connection, and ignores it without closing it",
    }
    late_by = 0.75  # real seconds, as the master's time-out is

    def __init__(
        self, devices: Mapping[int, Device], *, framing: Literal["rtu", "tcp"] = "rtu", baud: int = 19200
    ) -> None:
        super().__init__(11 / baud if framing == "rtu" else 0.0)
        self.devices = devices
        self.framing = framing
        self._heard = b""
        self._heard_at = 0.0
        self._forgotten = False

    def set_fault(self, name: str, on: bool = True) -> None:
        super().set_fault(name, on)
        self._forgotten |= "gateway_reboot" in self.faults

    def connected(self) -> None:
        super().connected()
        self._heard = b""
        self._forgotten = "gateway_reboot" in self.faults

    def receive(self, data: bytes) -> None:
        if self._forgotten:
            return
        if "echo" in self.faults:
            self.send(data)
        if self.now - self._heard_at > 0.2 * self.speed:  # silence ends a broken frame
            self._heard = b""
        self._heard, self._heard_at = (self._heard + data)[-4 * LONGEST_FRAME :], self.now
        take_frame = self._take_rtu if self.framing == "rtu" else self._take_tcp
        while take_frame():
            pass

    def _take_rtu(self) -> bool:
        """A socket keeps no silences between frames, so a frame is found by its length and CRC."""
        heard = self._heard
        for start in range(len(heard) - 3):
            function = heard[start + 1]
            if 1 <= function <= 6:
                end = start + 8
            elif function in (15, 16) and start + 6 < len(heard):
                end = start + 9 + heard[start + 6]
            else:
                end = len(heard) if start == 0 else len(heard) + 1
            if end <= len(heard) and crc(heard[start : end - 2]) == heard[end - 2 : end]:
                self._heard = heard[end:]
                self._answer_rtu(heard[start], heard[start + 1 : end - 2])
                return True
        return False

    def _answer_rtu(self, address: int, request: bytes) -> None:
        if address in self.devices and (reply := self.devices[address].answer(request)):
            frame = bytearray([address, *reply])
            frame += crc(bytes(frame))
            if "noise" in self.faults:
                frame[-4] ^= 0x10
            self._reply(bytes(frame), TURNAROUND + (len(request) + 3) * self.character_time)

    def _take_tcp(self) -> bool:
        if len(self._heard) < 7:
            return False
        transaction, protocol, length, address = struct.unpack_from(">HHHB", self._heard)
        if protocol or not 2 <= length < LONGEST_FRAME:
            self._heard = b""
            self.hang_up()
            return False
        if len(self._heard) < 6 + length:
            return False
        request, self._heard = self._heard[7 : 6 + length], self._heard[6 + length :]
        device = self.devices.get(address)
        reply = device.answer(request) if device else bytes([request[0] | 0x80, NO_ANSWER_BEHIND_GATEWAY])
        if reply:
            self._reply(struct.pack(">HHHB", transaction, 0, len(reply) + 1, address) + reply, TURNAROUND)
        return True

    def _reply(self, frame: bytes, delay: float) -> None:
        if "leading_zero" in self.faults:
            frame = b"\0" + frame
        if "short_reply" in self.faults:
            frame = frame[:-3]
        if "late_reply" in self.faults:
            delay += self.late_by * self.speed
        if "split_reply" in self.faults:
            self.send(frame[: len(frame) // 2], delay)
            frame, delay = frame[len(frame) // 2 :], delay + 0.05 * self.speed
        self.send(frame, delay)
