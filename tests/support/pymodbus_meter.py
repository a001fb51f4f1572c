"""A meter served by pymodbus's own server, which shares nothing with the project's simulators."""

import asyncio
import contextlib
import threading

from pymodbus.client.mixin import ModbusClientMixin
from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice


def words_of(number, number_format, order):
    """pymodbus lays the number out, in either word order. It has no way to swap the bytes of a word."""
    kind, words = ModbusClientMixin.DATATYPE[number_format.upper()], "big" if order[0] in "AB" else "little"
    laid_out = ModbusClientMixin.convert_to_registers(number, kind, word_order=words)
    return [word if order in ("ABCD", "CDAB") else word % 256 * 256 + word // 256 for word in laid_out]


@contextlib.contextmanager
def served(unit=1, *, coil=None, discrete=None, holding=None, input=None):
    """Each table gives lists of values by their first address. Yields the port."""

    def blocks(table, kind, spare):
        return [SimData(at, values=values, datatype=kind) for at, values in (table or {60000: spare}).items()]

    tables = (
        *(blocks(each, DataType.BITS, [False]) for each in (coil, discrete)),
        *(blocks(each, DataType.REGISTERS, [0]) for each in (holding, input)),
    )

    async def start():
        server = ModbusTcpServer([SimDevice(unit, simdata=tables)], address=("127.0.0.1", 0))
        await server.serve_forever(background=True)
        return server

    loop = asyncio.new_event_loop()
    thread = threading.Thread(target=loop.run_forever, daemon=True)
    thread.start()
    server = asyncio.run_coroutine_threadsafe(start(), loop).result(30)
    try:
        yield f"tcp://127.0.0.1:{server.transport.sockets[0].getsockname()[1]}"
    finally:
        asyncio.run_coroutine_threadsafe(server.shutdown(), loop).result(30)
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        loop.close()
