"""Where a page is served, and whom it admits."""

import errno
import ipaddress
import os
import re
import secrets
import socket
import sys
from typing import NamedTuple

import psutil

from daq.errors import InputError
from daq.link.cards import LOOPBACK

TOKEN_VARIABLE = "SLURRYDAQ_WATCH_TOKEN"
USUAL_PORT = 8750
_HOST = r"(?P<name>[A-Za-z0-9_-]+(?:\.[A-Za-z0-9_-]+)*)|\[(?P<six>[0-9A-Fa-f:.]+)\]"


def _as_ip(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None


def is_loopback(host: str) -> bool:
    ip = _as_ip(host)
    return ip.is_loopback if ip else host == "localhost"


def networks() -> dict[str, str]:
    """This computer's addresses that others could reach, with the name of each one's adapter."""
    up = {name for name, stats in psutil.net_if_stats().items() if stats.isup}
    return {
        each.address: name
        for name, addresses in psutil.net_if_addrs().items()
        for each in addresses
        if name in up and each.family == socket.AF_INET and not each.address.startswith(("127.", "169.254."))
    }


class Access(NamedTuple):
    host: str
    port: int  # 0 for any that is free
    token: str  # empty only on loopback

    @classmethod
    def parse(cls, text: str) -> "Access":
        """From [HOST:]PORT."""
        match = re.fullmatch(rf"(?:(?:{_HOST}):)?(?P<port>[0-9]{{1,5}})", text.strip())
        if not match or int(match["port"]) > 65535:
            raise InputError(
                f"{text!r:.70} is not a port, or a host and a port. Write {USUAL_PORT} for this computer "
                f"alone, or its address on the lab's network first, as in 192.168.1.20:{USUAL_PORT}."
            )
        return cls.at(match["name"] or match["six"] or LOOPBACK, int(match["port"]))

    @classmethod
    def at(cls, host: str, port: int) -> "Access":
        host, token = host.lower(), os.environ.get(TOKEN_VARIABLE, "").strip()
        if token and not re.fullmatch(r"[A-Za-z0-9_-]{16,200}", token):
            raise InputError(f"{TOKEN_VARIABLE} has to be at least 16 letters, digits, - or _.")
        host = LOOPBACK if host == "localhost" else host
        return cls(host, port, token or ("" if is_loopback(host) else secrets.token_urlsafe(16)))

    @property
    def url(self) -> str:
        host, ip = self.host, _as_ip(self.host)
        if ip and ip.is_unspecified:
            host = next(iter(networks()), LOOPBACK) if ip.version == 4 else socket.gethostname()
        host = f"[{host}]" if ":" in host else host
        return f"http://{host}:{self.port}/" + (f"?token={self.token}" if self.token else "")

    def answers_to(self, header: str) -> bool:
        """Another site can point its own name at this computer, and its scripts would then read the page."""
        if not (match := re.fullmatch(rf"(?:{_HOST})(?::[0-9]{{1,5}})?", header)):
            return False
        host, own = (match["name"] or match["six"]).lower(), socket.gethostname().lower()
        if is_loopback(host) or is_loopback(self.host):
            return is_loopback(host)
        return _as_ip(host) is not None or host in (self.host, own, f"{own}.local")

    def admits(self, token: str) -> bool:
        return not self.token or secrets.compare_digest(token.encode(errors="replace"), self.token.encode())

    def listen(self) -> socket.socket:
        listener = socket.socket(socket.AF_INET6 if ":" in self.host else socket.AF_INET)
        try:
            if sys.platform == "win32":  # where the other option would let two programs share the port
                listener.setsockopt(socket.SOL_SOCKET, socket.SO_EXCLUSIVEADDRUSE, 1)
            else:
                listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            listener.bind((self.host, self.port))
            listener.listen(128)
        except (OSError, TypeError) as error:  # the latter for a name that is too long
            listener.close()
            if getattr(error, "errno", None) == errno.EADDRINUSE or isinstance(error, PermissionError):
                raise InputError(f"Port {self.port} is in use, or is not allowed. Choose another.") from None
            own = ", ".join(networks()) or LOOPBACK
            raise InputError(f"{self.host} is not an address of this computer, which has {own}.") from None
        return listener
