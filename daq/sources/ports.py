"""The computer's ports, and the ways of naming one."""

import os
import re
from typing import Annotated, Literal
from urllib.parse import urlsplit

from pydantic import BeforeValidator

_HOST = r"(?:\d{1,3}\.){3}\d{1,3}"
_THIS_COMPUTER = {"localhost": "127.0.0.1", "::1": "127.0.0.1"}
_PARITIES = {"n": "none", "e": "even", "o": "odd"}  # as in a manual's 8E1
Parity = Annotated[
    Literal["none", "even", "odd"],
    BeforeValidator(lambda given: _PARITIES.get(str(given).lower(), str(given).lower())),
]


def port_for(typed: str, scheme: str) -> str:
    """A bare HOST:PORT or IP address, written as `scheme` has it: "tcp", "socket" or "visa".
    Anything else keeps its meaning."""
    if serial := re.fullmatch(r"(?:\\\\\.\\)?COM ?(\d+):?", typed.strip(), re.I):
        return f"COM{serial[1]}"
    address = re.fullmatch(rf"({_HOST})|([\w.-]+) ?: ?(\d{{1,5}})", typed.strip(), re.ASCII)
    if not address:
        return re.sub(r"^\w+://", lambda given: given[0].lower(), typed.strip())
    host, number = address[1] or address[2], address[3]
    if scheme == "visa":
        return f"TCPIP::{host}::{number or 5025}::SOCKET"
    return f"{scheme}://{host}:{number}" if number else f"{scheme}://{host}"


def port_identity(line: str) -> str:
    """The same text for each way of writing one port, such as COM1 and ASRL1::INSTR."""
    try:
        return _identity(line.strip())
    except ValueError:  # it is no port at all, as opening it will say
        return line


def _identity(line: str) -> str:
    if network := re.fullmatch(r"TCPIP\d*::(.+)::(\d+)::SOCKET", line, re.I):
        line = f"socket://{network[1]}:{network[2]}"
    if "://" in line:
        url = urlsplit(line)
        return f"{_THIS_COMPUTER.get(url.hostname or '', url.hostname)}:{url.port or 502}"
    line = re.sub(r"::INSTR$", "", line, flags=re.I).removeprefix("\\\\.\\")
    if serial := re.fullmatch(r"ASRL(.+)", line, re.I):
        line = f"COM{serial[1]}" if serial[1].isdigit() else serial[1]
    if line.startswith("/"):
        return os.path.realpath(line)
    return re.sub(r"^(GPIB|TCPIP|USB)::", r"\g<1>0::", line.upper())


def serial_ports() -> dict[str, str]:
    """What each one is, by name. None is opened."""
    from serial.tools.list_ports import comports

    return {port.device: "" if port.description == "n/a" else port.description for port in sorted(comports())}
