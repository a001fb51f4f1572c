"""The pair of wires and the modem. Collisions are not modelled: frames queue up instead."""

import re
from typing import ClassVar

from simulators.hart.device import HartDevice
from simulators.wire import Line

CHARACTER = 11 / 1200
THINKING_TIME = 0.05
BURST_GAP = 0.075
_REQUEST = re.compile(rb"(\xff{2,})(\x02.|\x82.{5})(.)(.)", re.DOTALL)


def _parity(data: bytes) -> int:
    total = 0
    for byte in data:
        total ^= byte
    return total


def _frame(kind: int, address: bytes, command: int, payload: bytes) -> bytes:
    body = bytes([kind + (128 if len(address) == 5 else 0), *address, command, len(payload), *payload])
    return b"\xff" * 5 + body + bytes([_parity(body)])


class HartLoop(Line):
    FAULTS: ClassVar[dict[str, str]] = Line.FAULTS | {
        "junk": "the modem adds stray bytes around each reply",
        "bad_checksum": "every reply arrives with one bit changed",
        "noisy": "every third reply arrives with one bit changed",
        "cut_short": "replies lose their last bytes",
        "damaged_requests": "devices report a parity error in every request",
        "other_master": "a secondary master is answered, with other numbers, ahead of each reply",
    }

    def __init__(self, devices: list[HartDevice], *, echo: bool = False) -> None:
        super().__init__(CHARACTER)
        self.devices = devices
        self.echo = echo
        self._bursting = next((device for device in devices if device.burst), None)
        self._burst_to_primary = False
        self._heard = b""
        self._heard_until = 0.0  # when the last byte of the request has crossed the wire
        self._replies = 0

    def step(self, now: float) -> None:
        self.now = now
        device = self._bursting
        if device and not self._outgoing and device.burst and device.talks:
            self._burst_to_primary = not self._burst_to_primary
            address = device.reply_address(device.long_address, self._burst_to_primary)
            self.send(_frame(1, address, 1, device.answer(1, b"", self._burst_to_primary)), BURST_GAP)

    def receive(self, data: bytes) -> None:
        if self.now > self._heard_until + CHARACTER * self.speed:
            self._heard = b""  # a device abandons a frame that pauses
        self._heard_until = max(self.now, self._heard_until) + len(data) * CHARACTER
        self._heard = (self._heard + data)[-600:]
        if self.echo:
            self.send(data)
        while (head := _REQUEST.search(self._heard)) and len(self._heard) > head.end() + head[4][0]:
            end = head.end() + head[4][0] + 1
            intact = _parity(self._heard[head.start(2) : end]) == 0
            payload, self._heard = self._heard[head.end() : end - 1], self._heard[end:]
            for device in self.devices:
                if device.hears(len(head[1]), head[2][1:], head[3][0]):
                    self._reply(device, head[2][1:], head[3][0], payload, intact)

    def _reply(self, device: HartDevice, address: bytes, command: int, data: bytes, intact: bool) -> None:
        primary = address[0] >= 128
        if "damaged_requests" in self.faults or not intact:
            payload = bytes([0xC0 if intact else 0x88, 0])
        else:
            payload = device.answer(command, data, primary)
        reply = _frame(6, device.reply_address(address, primary), command, payload)
        self._replies += 1
        if "bad_checksum" in self.faults or ("noisy" in self.faults and self._replies % 3 == 0):
            reply = reply[:-4] + bytes([reply[-4] ^ 0x20]) + reply[-3:]
        if "cut_short" in self.faults:
            reply = reply[:-3]
        if "junk" in self.faults:
            reply = b"\x00\xff\x86\x1c" + reply + b"\xff\x00"
        if "other_master" in self.faults:
            other = payload[:3] + b"\x42" * len(payload[3:])
            reply = _frame(6, device.reply_address(address, not primary), command, other) + reply
        self.send(reply, self._heard_until - self.now + THINKING_TIME)
