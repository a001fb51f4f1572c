"""The bytes on an instrument's line, as text."""

from collections.abc import Sequence

from daq.sources.base import Traffic


def lines(traffic: Sequence[Traffic], longest: int | None = None) -> str:
    as_text = 2 * sum(each.data.endswith(b"\n") for each in traffic) > len(traffic)

    def line(each: Traffic) -> str:
        data = each.data[:longest]
        words = repr(data)[2:-1] if as_text else data.hex(" ").upper()
        more = f" … {len(each.data)} bytes in all" if data != each.data else ""
        return f"{each.time:9.3f} s  {each.direction:8}  {words}{more}"

    return "\n".join(map(line, traffic))
