"""Lets `gui.reporting.Writing` run a function that knows nothing of progress. It loads no Qt, as the other
process imports it."""

from collections.abc import Callable
from pkgutil import resolve_name
from typing import Any


def whole(write: str, *arguments: Any, progress: Callable[[float], None]) -> list[str]:
    """`write` is "module:function", so that the window need not load what draws."""
    function = resolve_name(write)
    progress(0.5)
    function(*arguments)
    return []
