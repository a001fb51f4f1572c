"""What people type, as the names and ports that a rig file holds."""

import re
import unicodedata

from daq.errors import InputError

LONGEST_NAME = 60
_HOST = r"(?:\d{1,3}\.){3}\d{1,3}"


def name_for(label: str, fallback: str) -> str:
    """'Bearing temp' gives bearing_temp. One that gives no name of its own begins with `fallback`."""
    if not label:
        raise InputError("Type a name for it first.")
    if len(label) > LONGEST_NAME:
        raise InputError(f"Give it a name of at most {LONGEST_NAME} letters.")
    plain = unicodedata.normalize("NFKD", label).encode("ascii", "ignore").decode()
    name = "_".join(re.findall(r"[a-z0-9]+", plain.lower()))
    return (name if name[:1].isalpha() else f"{fallback}_{name}".rstrip("_"))[:LONGEST_NAME]


def port_for(typed: str, scheme: str) -> str:
    """A bare HOST:PORT or IP address, written as `scheme` has it: "tcp", "socket" or "visa".
    Anything else is left as it is."""
    address = re.fullmatch(rf"({_HOST})|([\w.-]+) ?: ?(\d{{1,5}})", typed, re.ASCII)
    if not address:
        return typed
    host, number = address[1] or address[2], address[3]
    if scheme == "visa":
        return f"TCPIP::{host}::{number or 5025}::SOCKET"
    return f"{scheme}://{host}:{number}" if number else f"{scheme}://{host}"
