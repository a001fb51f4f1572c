"""Parts of the window are named in tables and imported when first opened, so that it opens quickly."""

import pkgutil
from typing import Any


def build(name: str, *arguments: Any) -> Any:
    """Calls what 'package.module:Name' names."""
    return pkgutil.resolve_name(name)(*arguments)
