"""One request and the search for its reply, with no I/O.

pymodbus encodes, frames and decodes. Its clients are not used: they accept a reply of the wrong function
or length, lose one that follows a stray byte, and cannot be interrupted for a Stop.
"""

from pymodbus.framer import FramerRTU, FramerSocket
from pymodbus.pdu import DecodePDU, ModbusPDU, bit_message, register_message

from drivers.modbus.registers import BIT_TABLES, TableName

_DECODER = DecodePDU(is_server=False)
_RTU, _TCP = FramerRTU(_DECODER), FramerSocket(_DECODER)
_READS: dict[TableName, type[ModbusPDU]] = {
    "coil": bit_message.ReadCoilsRequest,
    "discrete": bit_message.ReadDiscreteInputsRequest,
    "holding": register_message.ReadHoldingRegistersRequest,
    "input": register_message.ReadInputRegistersRequest,
}
_WRITES: dict[int, type[ModbusPDU]] = {
    5: bit_message.WriteSingleCoilRequest,
    6: register_message.WriteSingleRegisterRequest,
    16: register_message.WriteMultipleRegistersRequest,
}


def read_request(device: int, first: int, count: int, table: TableName = "holding") -> ModbusPDU:
    return _READS[table](dev_id=device, address=first, count=count)


def write_request(device: int, address: int, word: int, function: int = 6) -> ModbusPDU:
    if function == 5:
        return _WRITES[function](dev_id=device, address=address, bits=[bool(word)])
    return _WRITES[function](dev_id=device, address=address, registers=[word])


class Exchange:
    """`transaction` is the Modbus TCP transaction number, or None for RTU."""

    def __init__(self, request: ModbusPDU, transaction: int | None = None) -> None:
        self._device, self._transaction = request.dev_id, transaction
        function, self._count = request.function_code, request.count
        body = bytes([function]) + _DECODER.encode(request)
        self.frame = self._framed(body)
        self.is_write = function in _WRITES
        self._of_bits = any(function == _READS[table].function_code for table in BIT_TABLES)
        size = (self._count + 7) // 8 if self._of_bits else 2 * self._count
        answer = (body[:5], 5) if self.is_write else (bytes([function, size]), 2 + size)
        self._shapes = [answer, (bytes([function | 0x80]), 2)]  # how each body begins, and its length
        self.reply_size = len(self._framed(bytes(answer[1])))

    def values(self, reply: ModbusPDU) -> list[int]:
        return [int(bit) for bit in reply.bits[: self._count]] if self._of_bits else list(reply.registers)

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
