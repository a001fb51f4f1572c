"""The manual and the example data: inside this package once it is installed, beside it in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
_HOME = _PACKAGE / "shipped" if (_PACKAGE / "shipped").is_dir() else _PACKAGE.parent
MANUAL, EXAMPLES = _HOME / "docs", _HOME / "examples"
