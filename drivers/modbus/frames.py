"""One request and the search for its reply, with no I/O.

pymodbus encodes, frames and decodes. Its clients are not used: they accept a reply of the wrong function
or length, lose one that follows a stray byte, and cannot be interrupted for a Stop.
"""

from pymodbus.framer import FramerRTU, FramerSocket
from pymodbus.pdu import DecodePDU, ModbusPDU
from pymodbus.pdu import register_message as messages

_DECODER = DecodePDU(is_server=False)
_RTU, _TCP = FramerRTU(_DECODER), FramerSocket(_DECODER)


def read_request(device: int, first: int, count: int, *, inputs: bool) -> ModbusPDU:
    kind = messages.ReadInputRegistersRequest if inputs else messages.ReadHoldingRegistersRequest
    return kind(dev_id=device, address=first, count=count)


def write_request(device: int, address: int, word: int) -> ModbusPDU:
    return messages.WriteSingleRegisterRequest(dev_id=device, address=address, registers=[word])


class Exchange:
    """`transaction` is the Modbus TCP transaction number, or None for RTU."""

    def __init__(self, request: ModbusPDU, transaction: int | None = None) -> None:
        self._device, self._transaction = request.dev_id, transaction
        function = request.function_code
        body = bytes([function]) + _DECODER.encode(request)
        self.frame = self._framed(body)
        self.is_write = isinstance(request, messages.WriteSingleRegisterRequest)
        size = 2 * request.count
        answer = (body, len(body)) if self.is_write else (bytes([function, size]), 2 + size)
        self._shapes = [answer, (bytes([function | 0x80]), 2)]  # how each body begins, and its length
        self.reply_size = len(self._framed(bytes(answer[1])))

    def find_reply(self, received: bytes) -> tuple[ModbusPDU, int] | None:
        """The reply to this very request, wherever it lies, and the number of other bytes around it."""
        before, after = (1, 2) if self._transaction is None else (7, 0)
        for beginning, length in self._shapes:
            at = received.find(beginning, before)
            while at >= 0:
                body = received[at : at + length]
                frame = received[at - before : at + length + after]
                if len(body) == length and frame == self._framed(body):
                    return _DECODER.decode(body), len(received) - len(frame)
                at = received.find(beginning, at + 1)
        return None

    def _framed(self, body: bytes) -> bytes:
        framer = _RTU if self._transaction is None else _TCP
        return framer.encode(body, self._device, self._transaction or 0)
