"""The grammar of SCPI: headers in long and short form, chains, numbers and channel lists."""

import math
import re
from collections.abc import Iterator

ERRORS = {
    0: "No error",
    -102: "Syntax error",
    -109: "Missing parameter",
    -113: "Undefined header",
    -211: "Trigger ignored",
    -213: "INIT ignored",
    -214: "Trigger deadlock",
    -221: "Settings conflict",
    -222: "Data out of range",
    -224: "Illegal parameter value",
    -230: "Data stale",
    -350: "Error queue overflow",
    111: "Channel list: slot number out of range",
    112: "Channel list: channel number out of range",
    113: "Channel list: empty scan list",
    261: "Not able to execute while scan initiated",
    301: "Module currently committed to scan",
    305: "Not able to perform requested operation",
    306: "Part of a 4-wire pair",
    308: "Channel not able to perform requested operation",
    309: "Incorrectly formatted channel list",
    521: "Input buffer overflow",
    913: "Module reported nonvolatile memory fault",
}
_QUOTED = r"'[^']*'|\"[^\"]*\""


class ScpiError(Exception):
    def __init__(self, code: int) -> None:
        self.code = code


def header_pattern(written: str) -> re.Pattern[str]:
    """Matches every spelling of a header written as the manual does: '[SENSe:]VOLTage[:DC]:NPLCycles'."""
    text = written.replace("*", r"\*").replace("?", r"\?").replace("[", "(?:").replace("]", ")?")
    return re.compile(re.sub(r"[a-z]+", lambda tail: f"(?:{tail[0].upper()})?", text))


def commands(line: str) -> Iterator[tuple[str, list[str]]]:
    """Each command's whole header and its parameters. After ';' a header goes on in the same subsystem."""
    path = ""
    in_capitals = re.sub(rf"({_QUOTED})|[^'\"]+", lambda part: part[1] or part[0].upper(), line)
    for text in re.findall(rf"(?:{_QUOTED}|[^;])+", in_capitals):
        if not text.strip():
            continue
        match = re.fullmatch(r"([*:]?[A-Z][A-Z0-9:]*\??)(?:\s+|(?=\()|$)(.*)", text.strip(), re.DOTALL)
        if not match:
            raise ScpiError(-102)
        header = match[1]
        if not header.startswith("*"):
            header = header[1:] if header.startswith(":") else path + header
            path = header[: header.rfind(":") + 1]
        yield header, [each.strip() for each in re.findall(rf"\s*(?:{_QUOTED})|\s*\([^)]*\)|[^,]+", match[2])]


def number(text: str, low: float, high: float) -> float:
    if text in ("MIN", "MINIMUM", "MAX", "MAXIMUM"):
        return low if text.startswith("MIN") else high
    try:
        value = float(text)
    except ValueError:
        raise ScpiError(-224) from None
    if not (math.isfinite(value) and low <= value <= high):
        raise ScpiError(-222)
    return value


def step_up(text: str, steps: tuple[float, ...]) -> float:
    """The first of the steps that is at least the number given."""
    value = number(text, 0, steps[-1])
    return next(step for step in steps if step >= value)


def choice(text: str, *written: str) -> str:
    """The short form of whichever keyword `text` spells."""
    for keyword in written:
        short = re.sub("[a-z]", "", keyword)
        if text in (short, keyword.upper()):
            return short
    raise ScpiError(-224)


def switch(text: str) -> bool:
    return choice(text, "ON", "OFF", "1", "0") in ("ON", "1")


def spans(text: str) -> list[tuple[int, int]]:
    """The lowest and highest channel of each entry in a list such as '(@101:105,203)'."""
    match = re.fullmatch(r"\(@((?:\d{3}(?::\d{3})?,?)*)\)", text.replace(" ", ""))
    if not match:
        raise ScpiError(309)
    entries = [[int(end) for end in entry.split(":")] for entry in re.findall(r"\d{3}(?::\d{3})?", match[1])]
    return [(min(ends), max(ends)) for ends in entries]


def block(payload: str) -> str:
    count = str(len(payload))
    return f"#{len(count)}{count}{payload}"


def real(value: float) -> str:
    return f"{value:+.8E}"
