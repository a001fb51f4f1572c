"""One Modbus master on one port, for any number of devices. It belongs to one thread, and never retries."""

import contextlib
import math
import time
from collections.abc import Callable
from dataclasses import dataclass

from drivers.errors import LineError, RefusedError
from drivers.modbus.errors import GaveWay, NoReplyError
from drivers.modbus.frames import Exchange, read_request, write_request
from drivers.modbus.ports import NetworkPort, SerialPort, open_port
from drivers.modbus.registers import BIT_TABLES, TableName
from drivers.traffic import Tap

RIGHT_OF_WAY = 0.25  # how long a device may keep a Stop waiting; talking over it sooner would garble both
SPACING = 1.5  # time-outs, from an unanswered RTU read to the next
MOST_KEPT = 1024  # bytes, from a line that babbles
GATEWAY_EXCEPTIONS = (10, 11)
EXCEPTIONS = {
    1: "it does not have that function",
    2: "it has no such register",
    3: "the value is not allowed, or not just now",
    4: "it has an internal failure",
    5: "it needs more time",
    6: "it is busy",
}


class Bus:
    def __init__(self, port: str, baud: int = 19200, parity: str = "E", stop_bits: int = 1) -> None:
        self.name = port
        self.tap: Tap = lambda direction, data: None
        self.stop_waiting: Callable[[], bool] = lambda: False
        self.echoes = False  # learnt from reads, since the echo of a write looks just like its reply
        self.stray_bytes = 0
        self.silence = 0.0  # real seconds between frames, where a device needs more than the standard's
        self._serial_settings = (baud, parity, stop_bits)
        self.is_tcp = port.startswith("tcp://")
        self._character_time = 0.0 if self.is_tcp else 11 / baud
        self._port: NetworkPort | SerialPort | None = None
        self._transaction = 0
        self._last_traffic = -math.inf
        self._owing: dict[int, float] = {}  # devices that may yet answer an old read: when to ask again

    def open(self) -> None:
        self.close()
        self._port = open_port(self.name, *self._serial_settings)

    def close(self) -> None:
        port, self._port = self._port, None
        if port:
            with contextlib.suppress(OSError):
                port.close()

    def device(self, address: int, timeout: float) -> "Device":
        return Device(self, address, timeout)

    def read(self, device: "Device", first: int, count: int, table: TableName) -> list[int]:
        def ask() -> list[int]:
            request = read_request(device.address, first, count, table)
            return self._exchange(Exchange(request, self._next_transaction()), device, _place(table, first))

        if device.address in self._owing:
            # RTU replies carry no number, so the next may belong to an old request, and is thrown away.
            # Old requests are kept more than a time-out apart, and so are their replies: a line that stays
            # slow then times out again, where it would otherwise run one reply behind.
            self._await_quiet(device, self._owing[device.address] - time.perf_counter())
            with contextlib.suppress(RefusedError):
                ask()
            self._await_quiet(device, SPACING * (device.timeout + (13 + 2 * count) * self._character_time))
            del self._owing[device.address]
        return ask()

    def write(self, device: "Device", address: int, word: int, function: int, urgent: bool) -> None:
        request = write_request(device.address, address, word, function)
        place = _place("coil" if function == 5 else "holding", address)
        self._exchange(Exchange(request, self._next_transaction()), device, place, urgent)

    def _next_transaction(self) -> int | None:
        self._transaction = self._transaction % 0xFFFF + 1
        return self._transaction if self.is_tcp else None

    def _exchange(self, exchange: Exchange, device: "Device", place: str, urgent: bool = False) -> list[int]:
        if not urgent and self.stop_waiting():
            raise GaveWay
        if self.silence and not self.is_tcp:  # a gateway times its own side
            time.sleep(max(self._last_traffic + self.silence - time.perf_counter(), 0.0))
        self._send(exchange.frame)
        # Waiting is counted from when both frames could have crossed the wire.
        sent = time.perf_counter() + (len(exchange.frame) + exchange.reply_size) * self._character_time
        received = b""
        while True:
            waited = (
                time.perf_counter() - sent
            )  # before the read, so that a stalled PC is not a silent device
            received = (received + self._receive())[-MOST_KEPT:]
            answer = self._without_echo(exchange, received)
            found = exchange.find_reply(answer)
            if found or waited > device.timeout or (waited > RIGHT_OF_WAY and self.stop_waiting()):
                break
        self._last_traffic = time.perf_counter()
        if received:
            self.tap("received", received)
        if not found:
            if not (self.is_tcp or exchange.is_write):
                self._owing[device.address] = sent + SPACING * device.timeout
            raise self._no_reply(device, answer) if waited > device.timeout else GaveWay
        reply, strays = found
        self.stray_bytes += strays
        if reply.isError():
            if (code := reply.exception_code) in GATEWAY_EXCEPTIONS:
                raise self._no_reply(device, b"")
            access = "write to" if exchange.is_write else "read of"
            raise RefusedError(
                f"address {device.address} refused a {access} {place}: "
                f"{EXCEPTIONS.get(code, 'no reason is known')} (exception {code})."
            )
        return exchange.values(reply)

    def _without_echo(self, exchange: Exchange, received: bytes) -> bytes:
        _, echo, rest = received.partition(exchange.frame)
        if received and not exchange.is_write:
            self.echoes = bool(echo)
        return rest if self.echoes else received

    def _no_reply(self, device: "Device", answer: bytes) -> NoReplyError:
        where = f"address {device.address} on {self.name}"
        if answer:
            return NoReplyError(
                f"the reply from {where} was garbled or cut short. Check the baud rate, parity, termination "
                "and shield, and that no two devices share the address."
            )
        what = "no reply, only the adapter's own echo," if self.echoes else "no reply"
        cure = (
            "Check its address (often 1, 0 or 255), and that it speaks Modbus TCP and not RTU."
            if self.is_tcp
            else "Check its power, address, baud rate and parity, and try swapping wires A and B."
        )
        return NoReplyError(f"{what} from {where}. {cure}")

    def _await_quiet(self, device: "Device", seconds: float) -> None:
        began = heard = time.perf_counter()
        while (now := time.perf_counter()) - heard < seconds:
            if now - began > RIGHT_OF_WAY / 2 and self.stop_waiting():
                raise GaveWay
            if late := self._receive():
                self.tap("received", late)
                heard = time.perf_counter()
                if heard - began > 3 * device.timeout:
                    raise NoReplyError(
                        f"replies from address {device.address} on {self.name} keep coming late. Raise its "
                        "timeout, and check that nothing else is master of the bus."
                    )

    def _send(self, frame: bytes) -> None:
        if late := self._receive(wait=False):
            self.tap("received", late)
        try:
            self._open_port().write(frame)
        except OSError as error:
            raise self._lost(error) from None
        self.tap("sent", frame)

    def _receive(self, wait: bool = True) -> bytes:
        try:
            return self._open_port().read(wait)
        except OSError as error:
            raise self._lost(error) from None

    def _open_port(self) -> NetworkPort | SerialPort:
        if self._port is None:
            raise LineError(f"{self.name} is not open.")
        return self._port

    def _lost(self, error: OSError) -> LineError:
        return LineError(f"{self.name} was lost ({error}). Check the adapter or gateway and its cable.")


def _place(table: TableName, address: int) -> str:
    return f"{'bit' if table in BIT_TABLES else 'register'} {address}"


@dataclass(frozen=True)
class Device:
    """One address on a bus. Register numbers are those in the frame; `timeout` is in real seconds."""

    bus: Bus
    address: int
    timeout: float

    def read(self, first: int, count: int = 1, table: TableName = "holding") -> list[int]:
        return self.bus.read(self, first, count, table)

    def write(self, address: int, word: int, function: int = 6, *, urgent: bool = False) -> None:
        """That this returns proves nothing: only the device's own status shows that it has obeyed."""
        self.bus.write(self, address, word, function, urgent)
