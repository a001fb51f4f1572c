"""Widgets that belong to one kind of test, in a folder of that kind's name.

Its module `tools`, if it has one, lists `TOOLS`. Each is made from the `Workbench`, live or in review, puts
its own widgets on it, and has a `refresh` method.
"""

from importlib import import_module
from pathlib import Path
from typing import Any


def tools_for(kind: str) -> tuple[Any, ...]:
    has_tools = (Path(__file__).parent / kind / "tools.py").exists()
    return import_module(f"{__name__}.{kind}.tools").TOOLS if has_tools else ()
