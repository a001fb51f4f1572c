"""Standard output and error as Windows gives them: few letters in a pipe, and none from the Start menu."""

import codecs
import io
import os
import sys
import unicodedata

_SIGNS = {"★": "*", "−": "-", "→": "->", "≤": "<=", "≥": ">=", "≈": "~", "√": "sqrt", "⋅": "*", "…": "..."}
_SIGNS |= {"°": "deg", "±": "+/-", "×": "x", "·": "*", "–": "-", "µ": "u", "μ": "u", "²": "^2", "³": "^3"}


def _spelt(sign: str) -> str:
    if sign in _SIGNS:
        return _SIGNS[sign]
    words = unicodedata.name(sign, "").split()
    if words[:1] == ["GREEK"] and len(words) == 4:
        return words[3].lower() if words[1] == "SMALL" else words[3].title()
    plain = "".join(_SIGNS.get(each, each) for each in unicodedata.normalize("NFKD", sign))
    return plain.encode("ascii", "ignore").decode() or "?"


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(_spelt, error.object[error.start : error.end])), error.end


def prepare_streams() -> None:
    codecs.register_error("spell out", _spell_out)
    for name in ("stdout", "stderr"):
        if (stream := getattr(sys, name)) is None:
            setattr(sys, name, open(os.devnull, "w", encoding="utf-8", errors="replace"))  # noqa: PTH123, SIM115
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spell out")


def print_error(text: str) -> None:
    if sys.platform == "win32" and sys.__stderr__ is None:
        from daq.system.windows import show_error

        show_error(text)
    print(f"Error: {text}", file=sys.stderr)
